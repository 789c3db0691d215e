from quat_attitude.robot.ekf_file import advice

SPEED = [False] * 6 + [True] + [False] * 8
LINE = 'Run: ros2 launch quat_attitude odometry.launch.py imu_topic:=/imu/data velocity_topic:='


def test_the_line_has_the_files_inputs():
    values = {'two_d_mode': True, 'imu0': '/imu/data', 'odom0': 'wheel/odom', 'frequency': 30.0}
    assert advice(values) == f'{LINE}wheel/odom odometry_topic:=odometry/filtered'


def test_the_wheels_are_the_input_whose_speed_is_fused_and_the_rest_is_named():
    values = {'imu0': '/imu/data', 'odom0': 'gps', 'twist0': 'wheels', 'twist0_config': SPEED}
    line, settings, unused = advice(values | {'base_link_frame': 'chassis'}).splitlines()
    assert line.startswith(f'{LINE}wheels velocity_type:=twist_with_covariance ')
    assert 'base_frame: chassis' in settings
    assert 'gps' in unused


def test_other_files_get_none():
    assert advice({'use_mag': False, 'odom_frame': 'odom', 7: 'imu0'}) == ''
