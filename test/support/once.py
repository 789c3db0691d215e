"""Scenes that are made once in a process, however many tests ask for them."""

import copy
import functools
import inspect
import pickle

from quat_attitude import simulation

MAX_KEPT = 1_000_000  # samples, or about 250 MB; past that the least recently used go

_kept = {}


def once(build):
    """Give each caller its own copy, to spoil, of the scene that `build` makes of the arguments."""
    signature = inspect.signature(build)

    @functools.wraps(build)
    def copy_of(*arguments, **keywords):
        call = signature.bind(*arguments, **keywords)
        call.apply_defaults()
        key = build, pickle.dumps((call.args, sorted(call.kwargs.items())))
        scene = _kept[key] = _kept.pop(key, None) or build(*arguments, **keywords)
        while sum(len(one.t) for one in _kept.values()) > MAX_KEPT:
            del _kept[next(iter(_kept))]
        return copy.deepcopy(scene)

    return copy_of


simulate = once(simulation.simulate)
