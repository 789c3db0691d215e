"""The one estimator, behind the node, `AttitudeFilter` and `estimate`.

`estimator.py` wires the parts together. All that its `step` calls is written in the part of Python
that numba compiles without allocating: floats, tuples, and slotted dataclasses with methods.
"""

from quat_attitude.estimation.batch import Estimate, precompile
from quat_attitude.estimation.field_queue import FieldQueue
from quat_attitude.estimation.filter import AttitudeFilter, estimate
from quat_attitude.estimation.settings import FilterSettings
from quat_attitude.estimation.stateless import attitude_from_vectors
from quat_attitude.estimation.status import DROPS, NOTICES, Outcome, Status

__all__ = [
    'DROPS',
    'NOTICES',
    'AttitudeFilter',
    'Estimate',
    'FieldQueue',
    'FilterSettings',
    'Outcome',
    'Status',
    'attitude_from_vectors',
    'estimate',
    'precompile',
]
