/**:
  ros__parameters:
    base_frame: base_link
    mount_rpy: [0.0, 0.5, 0.0]
    velocity_type: odometry

attitude:
  ros__parameters:
    platform: free
