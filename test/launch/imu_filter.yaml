# In imu_filter_madgwick's form, with every parameter that it has.
imu_filter:
  ros__parameters:
    stateless: false
    use_mag: true
    publish_tf: true
    reverse_tf: false
    fixed_frame: "map"
    constant_dt: 0.0
    publish_debug_topics: true
    world_frame: "nwu"
    gain: 0.05
    zeta: 0.01
    mag_bias_x: 0.00002
    mag_bias_y: 0.0
    mag_bias_z: -0.00001
    orientation_stddev: 0.5
    remove_gravity_vector: true
    yaw_offset: 0.5
    declination: 0.125
