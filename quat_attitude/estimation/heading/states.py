"""The states of heading's filters. Those before BIAS follow from others as time passes."""

YAW = 0  # rad by which the level frame is to be turned
WHEEL_YAW = 1  # rad, the same by the wheels
FIELD = 2  # the Earth's, see `field`
BIAS = 5  # rad/s, of the gyro, in its own axes
FIRST_BIAS = 8  # the same as it was at the start, which is what its prior speaks of
SCALE = 11  # by which the gyro overstates a turn about the vertical
TRACK = 12  # by which the robot turns more than its wheels say
UNEVEN = 13  # rad/m that it turns while they say straight ahead
LAG = 14  # s by which they trail the gyro
SLIP = 15  # rad/s that it turns besides, while they do not grip
MAGNETOMETER = 16  # four more of the field's
SIZE = 20  # a multiple of four, for vector registers
