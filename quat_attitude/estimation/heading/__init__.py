"""Yaw and the bias about the vertical: one model, and a file for each thing that measures them."""
