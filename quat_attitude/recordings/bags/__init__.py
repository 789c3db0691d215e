"""rosbag2 and ROS 1 bags. Every module but `formats` needs the `bags` extra."""
