"""The parts of `localizer_node`."""
