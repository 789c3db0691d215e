# What odometry.launch.py sets. Your own params_file need hold only what differs.
# docs/parameters.md lists every parameter.

/**:
  ros__parameters:
    dead_reckoning: true
    planar: true  # false keeps height, roll and pitch
    fixed_frame: odom
    base_frame: base_link  # if it has a static parent, such as base_footprint, /tf goes to that
    odometry_rate: 50.0  # Hz
    use_mag: false  # odom needs no north, and a robot's motors bend the field
