"""The Kalman filter that every model is built on, and what tilt and heading both add to it."""
