"""What the three nodes share: their start and exit, parameters and warnings."""
