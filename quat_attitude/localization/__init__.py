"""A pose in `map`, from any odometry and from aids that know where they are.

    xi_map_base = xi_map_odom @ xi_odom_base

The first factor is estimated here, and nothing goes back to the odometry. `model.py` has the
equations, `aids/` a file for each measurement, and `localizer.py` wires them together. A point on
the level is the complex number x + iy, so that a turn is a product.
"""

from quat_attitude.localization.batch import localize
from quat_attitude.localization.localizer import Localizer

__all__ = ['Localizer', 'localize']
