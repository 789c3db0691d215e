"""The ROS 2 nodes and their parts. `settings` and `tf.frames` import without ROS."""
