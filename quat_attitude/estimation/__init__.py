"""The one estimator, behind the node, `AttitudeFilter` and `estimate`.

The modules that `core` imports are written in the part of Python that numba compiles: functions
on floats, tuples and lists, with their state in slotted dataclasses.
"""

from quat_attitude.estimation.batch import Estimate, precompile
from quat_attitude.estimation.filter import AttitudeFilter, attitude_from_vectors, estimate
from quat_attitude.estimation.inputs.field_queue import FieldQueue
from quat_attitude.estimation.settings import FilterSettings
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
