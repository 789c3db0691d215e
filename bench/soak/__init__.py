"""A long run of the attitude node on input with bad samples in it."""
