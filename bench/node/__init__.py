"""The attitude node beside two relays, under one load generator."""
