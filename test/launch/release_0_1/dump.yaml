# What `ros2 param dump` wrote for release 0.1.0.
/attitude:
  ros__parameters:
    acc_unit: auto
    base_frame: ''
    constant_dt: 0.0
    declination: 0.0
    fixed_frame: odom
    frame_prefix: ''
    gain: 0.1
    gyro_bias_stddev: 0.035
    gyro_bias_walk: 7.0e-05
    gyro_noise: 0.0002
    gyro_sampling: average
    gyro_unit: rad/s
    initial_rpy:
    - 0.0
    - 0.0
    - 0.0
    latency: 0.0
    mag_bias_x: 0.0
    mag_bias_y: 0.0
    mag_bias_z: 0.0
    max_gap: 1.0
    max_rate: 125.0
    mount_rpy:
    - 0.0
    - 0.0
    - 0.0
    mount_xyz:
    - 0.0
    - 0.0
    - 0.0
    orientation_stddev: 0.0
    origin_xyz:
    - 0.0
    - 0.0
    - 0.0
    publish_debug_topics: false
    publish_tf: true
    qos_overrides:
      /attitude/markers:
        publisher:
          depth: 2000
          durability: volatile
          history: keep_last
          reliability: reliable
      /attitude/orientation:
        publisher:
          depth: 2000
          durability: volatile
          history: keep_last
          reliability: reliable
      /imu/data:
        publisher:
          depth: 2000
          durability: volatile
          history: keep_last
          reliability: reliable
      /imu/data_raw:
        subscription:
          depth: 2000
          durability: volatile
          history: keep_last
          reliability: best_effort
      /imu/mag:
        subscription:
          depth: 2000
          durability: volatile
          history: keep_last
          reliability: best_effort
      /imu/pose:
        publisher:
          depth: 2000
          durability: volatile
          history: keep_last
          reliability: reliable
      /tf:
        publisher:
          depth: 2000
          durability: volatile
          history: keep_last
          reliability: reliable
    remove_gravity_vector: false
    reverse_tf: false
    start_type_description_service: true
    stateless: false
    use_acc: true
    use_mag: true
    use_sim_time: false
    world_frame: enu
    yaw_offset: 0.0
    zeta: 0.0
