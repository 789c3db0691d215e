"""Where each state lies, and the modes."""

X, Y, HEIGHT, YAW = range(4)  # the axes of a reading; the first three are states as well
TURN = 3  # and the next: z, the wheels' scale times exp(i angle) from `odom` to `map`
BIAS = 5  # rad/s that the odometry's yaw lacks
GAIN = 6  # the share of each turn that it lacks
SLOPE = 7  # the rise that it lacks, for each metre driven
FIX_LAG, POSE_LAG, HEADING_LAG = LAGS = 8, 9, 10  # s by which a stamp is later than its reading
OFFSET = SAVED = 11  # rad: an IMU's own yaw less the heading. Those before it outlast a restart
OFFSETS = 12, 13, 14  # m: of the fixes, in MULTIPATH
FIX_ERROR, POSE_ERROR, HEADING_ERROR = 15, 18, 22  # the lasting error on each of an aid's axes
SIZE = 23

SOUND, SLIP, MULTIPATH, OUTLIER, LOST = MODES = range(5)
