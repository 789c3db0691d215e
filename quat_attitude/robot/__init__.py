"""The robot around the IMU: its frames, its other sensors' topics and its pose.

The node and the readers and writers of bags share these rules, so that a recording gives what the
robot gave live. Nothing here imports ROS.
"""
