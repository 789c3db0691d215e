"""The ROS 2 nodes and what they share. `settings` and `frames` import without ROS."""
