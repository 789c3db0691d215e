"""IMU recordings: text logs, rosbag2 and ROS 1 bags behind `opening.open_recording`.

A recording is read in chunks, so memory does not grow with its length. Whatever the reader had to
infer is in `Recording.notes`, whatever it could not use is in `Recording.warnings`, and what it
cannot tell raises a RecordingError that names the option which settles it.
"""
