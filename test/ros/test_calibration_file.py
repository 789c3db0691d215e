"""The file that `quat-attitude calibrate` writes, in the real node."""

import numpy as np
import pytest
from support.rig import Rig

from bench.calibration.sensors import Readings, by_hand, cheap
from quat_attitude import Quaternion
from quat_attitude.cli.main import main
from quat_attitude.simulation import simulate


@pytest.mark.rclpy
def test_the_node_loads_the_file_as_it_is(graph, tmp_path):
    faults, log, output = cheap(0), tmp_path / 'turns.csv', tmp_path / 'imu.yaml'
    table = np.column_stack(faults.spoil(by_hand(0, 60, rate=50)))
    np.savetxt(log, table, delimiter=',', header='t,gx,gy,gz,ax,ay,az,mx,my,mz', comments='')
    assert main(['calibrate', str(log), '-o', str(output)]) == 0

    still = simulate(
        0.01, motion='static', mount_rpy=(0.3, -0.2, 2.0), gyro_noise=0, acc_noise=0, mag_noise=0
    )
    _, (gyr,), (acc,), (mag,) = faults.spoil(Readings(still.t, still.gyr, still.acc, still.mag))
    rig = Rig(graph, '--params-file', str(output))

    def error_deg():
        q = rig.data[-1].orientation
        return np.degrees(Quaternion(q.w, q.x, q.y, q.z).angle_to(Quaternion(*still.wxyz[0])))

    rig.feed_until(lambda: error_deg() < 0.5, 'the true attitude', gyr=gyr, acc=acc, mag=mag)
    rig.feed(200, gyr=gyr, acc=acc, mag=mag)
    assert error_deg() < 0.5
