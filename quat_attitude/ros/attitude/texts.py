"""What the attitude node says of each fault that it counts: the cause, and the cure."""

from quat_attitude.estimation.status import NOTICES
from quat_attitude.ros.common.notices import INLET_NOTICES

_MALFORMED = 'whose bytes are cut short or malformed. Check its publisher.'

TEXTS = {
    **NOTICES,
    **INLET_NOTICES,
    'missing': (
        'Input samples were lost, as gaps in their stamps show: the driver or the network drops '
        'them, or the node is overloaded and sheds the oldest. Check the link, or lower the rate.'
    ),
    'clock_step': (
        "The IMU's stamps leapt forward while no time passed, as when a clock is set; the pose "
        'goes on. If this recurs, check how the driver stamps its samples.'
    ),
    'zero_stamp': (
        'The IMU stamps are zero, so arrival time is used, which is less exact. '
        'Stamp the messages in the driver, or set constant_dt.'
    ),
    'nanosec_overflow': (
        "A stamp's nanosec is 10^9 or more, so the driver's stamps and the steps between them may "
        "be wrong. Correct the driver, or set constant_dt to the sensor's period."
    ),
    'marked_absent': (
        'Using readings that are not zero although -1 in their covariance marks them absent. '
        'For an unknown covariance, have the driver send zeros.'
    ),
    'new_frame': (
        "The input's frame_id changed. If this recurs, two IMUs share the topic and their "
        'samples are mixed: remap one of them.'
    ),
    'bad_static_link': (
        'Ignoring a link on /tf_static that tf2 refuses too. Correct it where it is published.'
    ),
    'unreadable_field': f'Ignored a magnetic field {_MALFORMED}',
    'unreadable_acceleration': f'Ignored a message on imu/accel {_MALFORMED}',
    'unreadable_velocity': f'Ignored a velocity {_MALFORMED}',
    'non_finite_velocity': 'Ignored a velocity that is not finite. Check its publisher.',
    'unplaced_velocity': (
        'Ignoring velocities in a frame that /tf_static does not link to the base. Publish that '
        "link, or set base_frame and the mount; a velocity must be in the robot's own axes."
    ),
    'set_pose_frame': 'Refused a pose on attitude/set_pose that is in another frame.',
    'set_pose_not_finite': 'Refused a pose on attitude/set_pose that holds NaN or infinity.',
    'set_pose_zero_quaternion': (
        'Refused a pose on attitude/set_pose whose quaternion is zero. For a yaw of 0, set w to 1.'
    ),
    'set_pose_out_of_range': 'Refused a pose on attitude/set_pose that is out of range.',
}
