"""The one estimator, behind the node, `AttitudeFilter` and `estimate`.

`estimator.py` wires the parts together. All that its `step` calls is written in the part of Python
that numba compiles without allocating: floats, tuples, and slotted dataclasses with methods.
"""

from quat_attitude.estimation.batch import precompile
from quat_attitude.estimation.filter import AttitudeFilter, estimate
from quat_attitude.estimation.status import Outcome

__all__ = ['AttitudeFilter', 'Outcome', 'estimate', 'precompile']
