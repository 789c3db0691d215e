# The settings that most robots need, at their defaults. docs/parameters.md lists them all.
# Under /** they hold for any node name and namespace.

/**:
  ros__parameters:
    # Frames
    fixed_frame: odom
    base_frame: ''  # empty: the root of the IMU's tree on /tf_static, or else the IMU's own frame
    frame_prefix: ''  # such as robot1/, to keep the frames of several robots apart
    publish_tf: true  # false where odometry or robot_localization publishes the base's parent
    origin_xyz: [0.0, 0.0, 0.0]  # m, the base in fixed_frame
    initial_rpy: [0.0, 0.0, 0.0]  # rad, the base at the start, where no sensor says better

    # The IMU in base_frame, used only if /tf_static does not link the two
    mount_xyz: [0.0, 0.0, 0.0]  # m
    mount_rpy: [0.0, 0.0, 0.0]  # rad
    mount_wait: 4.0  # s for which /tf and the base's topics wait, if the mount is unknown

    # What carries the IMU. auto tells it from the motion; a declared vehicle needs the mount.
    platform: auto  # or free, wheeled, fixed_wing, multirotor

    # Sensors. Each is used when its data is there, and never waited for.
    use_acc: true
    use_mag: true  # false among motors and steel, where a drifting yaw is the lesser evil
    declination: 0.0  # rad
    velocity_type: odometry  # or twist, twist_with_covariance
    use_yaw_rate: true  # the twist's angular.z teaches the gyro's bias
    state_file: ''  # such as ~/.ros/attitude.json, to keep that across a restart
    gyro_unit: rad/s  # or deg/s
    acc_unit: auto  # or m/s^2, g

    # Time
    gyro_sampling: average  # as hardware gives; instant for most simulators
    constant_dt: 0.0  # s; set it if the driver's stamps are useless
    max_gap: 1.0  # s; longer pauses are skipped, not integrated
    latency: 0.0  # s; the gyro's delay, which the output is predicted ahead by
