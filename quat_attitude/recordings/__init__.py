"""IMU recordings: text logs, rosbag2 and ROS 1 bags behind one reader.

A recording is read in chunks, so memory does not grow with its length. Whatever the reader had to
infer is in `Recording.notes`, whatever it could not use is in `Recording.warnings`, and what it
cannot tell raises a RecordingError that names the option which settles it.
"""

from quat_attitude.recordings.opening import open_recording
from quat_attitude.recordings.options import ReadOptions
from quat_attitude.recordings.recording import Chunk, Recording, RecordingError

__all__ = ['Chunk', 'ReadOptions', 'Recording', 'RecordingError', 'open_recording']
