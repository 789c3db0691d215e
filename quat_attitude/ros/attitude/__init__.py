"""The parts that `attitude_node` wires together: its inputs, outputs and health."""
