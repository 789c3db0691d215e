"""Dead reckoning: the base's position, from its velocity and the published attitude."""
