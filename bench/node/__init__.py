"""The attitude node beside relays in rclpy and C, under one load generator."""
