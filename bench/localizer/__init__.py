"""What the pose in `map` costs, as a node and as a batch."""
