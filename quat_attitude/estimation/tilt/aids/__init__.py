"""The measurements that correct the tilt filter, one to a file."""
