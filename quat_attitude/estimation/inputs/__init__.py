"""What happens to a reading before a filter sees it: stamps, calibration and checks."""
