"""The measurements, one to a file. `aid.py` and `channel.py` hold what they share."""
