"""Holding a recording's gyro against gravity, which shows its unit, scale and signs."""
