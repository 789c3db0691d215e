"""The robot's frames: the static tree, the IMU's place in it, and rivals on /tf."""
