"""The measurements that correct the tilt, a class to a file. `platforms` says where each serves."""
