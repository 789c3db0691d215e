"""What runs without a robot: simulated samples, nodes as child processes, and their listener."""
