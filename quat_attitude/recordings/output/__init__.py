"""Writing an estimate: as CSV, as an MCAP bag, and as a plot."""
