# The demo's rover: a biased six-axis IMU, mounted turned and off centre, imperfect wheels, and
# a satellite receiver. docs/parameters.md lists every parameter.

/**:
  ros__parameters:
    base_frame: base_link
    mount_xyz: [0.1, 0.0, 0.15]  # m
    mount_rpy: [0.0, 0.0, 1.5707963267948966]  # rad
    mount_wait: 0.0  # s; no robot is there to announce another
    dead_reckoning: true
    planar: true
    use_mag: false

/**/imu_sim:
  ros__parameters:
    motion: rover
    rate: 200.0  # Hz
    velocity_rate: 50.0  # Hz
    gyro_bias: [0.01, -0.005, 0.015]  # rad/s
    gyro_bias_walk: 0.00005  # rad/s/sqrt(s)

/**/localizer:
  ros__parameters:
    datum: [47.0, 8.0, 500.0]  # where the simulator starts the rover

/**/euler_converter:
  ros__parameters:
    degrees: true
