# The demo: a tumbling body with a noisy, biased nine-axis IMU, mounted turned and off centre.
# docs/parameters.md lists every parameter.

# For the simulator and for the attitude node, whatever its name.
/**:
  ros__parameters:
    base_frame: base_link
    # A real robot would announce the mount on /tf_static.
    mount_xyz: [0.2, 0.0, 0.1]  # m
    mount_rpy: [0.0, 0.0, 1.5707963267948966]  # rad
    mount_wait: 0.0  # s; no robot is there to announce another

/**/imu_sim:
  ros__parameters:
    motion: tumble  # or static, spin, coning, pitch_over, drive, multirotor, fixed_wing
    rate: 200.0  # Hz
    mag_rate: 50.0  # Hz
    gyro_bias: [0.02, -0.015, 0.025]  # rad/s, 2 deg/s in all; the filter has to learn it
    gyro_bias_walk: 0.0001  # rad/s/sqrt(s)

/**/euler_converter:
  ros__parameters:
    degrees: true
