"""Run the backward pass over a stretch that the forward pass has filled, and rewrite its rows."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from quat_attitude.estimation import batch, window
from quat_attitude.estimation.smoother import fusion, reversal
from quat_attitude.estimation.smoother.fusion import Pass
from quat_attitude.estimation.state import State
from quat_attitude.estimation.status import ACCEPTED
from quat_attitude.geometry import arrays
from quat_attitude.geometry.algebra import multiply
from quat_attitude.geometry.checks import Array

_CHUNK = 1 << 15  # rows at a time, so that the temporaries stay in the processor's cache
_Rows = NDArray[np.intp]


def smooth(state: State, inputs: tuple[Array, ...], outputs: tuple[NDArray[Any], ...]) -> None:
    """Smooth the outputs in place. `state`, the forward pass's at their end, is not changed."""
    wxyz, bias, variance, outcome = outputs
    accepted = outcome == ACCEPTED
    # Without stamps, only a dropped row's place shows that time has passed.
    rows = np.flatnonzero(accepted | (state.coefficients.constant_dt > 0.0))
    if len(rows) < 2 or not state.corrected or state.coefficients.stateless:
        return
    knots = _knots(state, variance, rows)
    forward = Pass(*(values[rows[knots]] for values in (wxyz, bias, variance)))
    backward = _run_backward(state, inputs, rows, knots, wxyz)
    loop = wxyz[rows[knots]]
    if latency := state.coefficients.latency:
        lead = _lead(state, inputs[2][rows[knots]], forward.bias, latency)
        forward = forward._replace(wxyz=arrays.multiply(forward.wxyz, arrays.conjugate(lead)))
    fused = fusion.fuse(forward, backward, loop, _has_heading(state, inputs[4], rows[knots]))
    first = arrays.multiply(fused.wxyz[0], loop[0]) @ forward.wxyz[0]
    steps = np.einsum('ij,ij->i', fused.wxyz[1:], fused.wxyz[:-1])
    signs = np.cumprod(np.where(np.append(first, steps) < 0.0, -1.0, 1.0))
    _fill(
        state,
        inputs[2],
        outputs,
        rows[knots],
        np.hstack([fused.wxyz * signs[:, None], fused.bias, fused.variance]),
    )
    _repeat_dropped(outputs, accepted)


def _knots(state: State, variance: Array, rows: _Rows) -> _Rows:
    """Return places among `rows`: one a window, and both sides of whatever raised the variance."""
    stride = max(round(window.PERIOD / max(state.clock.mean_step, 1e-6)), 1)
    tilt = variance[rows, 0]
    jumps = np.flatnonzero(tilt[1:] > 1.5 * tilt[:-1])
    return np.unique(
        np.concatenate([np.arange(0, len(rows), stride), jumps, jumps + 1, [len(rows) - 1]])
    )


def _run_backward(
    state: State, inputs: tuple[Array, ...], rows: _Rows, knots: _Rows, loop: Array
) -> Pass:
    """Return its results at the knots, and put its quaternion loop's attitude into `loop`."""
    shift = 0 if state.coefficients.instant else 1
    state = reversal.reversed_state(state)
    result = Pass(*(np.empty((len(knots), width)) for width in (4, 3, 3)))
    for end in range(len(rows), 0, -_CHUNK):
        start = max(end - _CHUNK, 0)
        places = np.arange(end - 1, start - 1, -1)
        later = rows[np.minimum(places + shift, len(rows) - 1)]
        outputs, own_loop = batch.outputs(len(places)), np.empty((len(places), 4))
        batch.run(state, reversal.reversed_samples(inputs, rows[places], later), outputs, own_loop)
        loop[rows[start:end]] = own_loop[::-1]
        inside = slice(*np.searchsorted(knots, (start, end)))
        for target, values in zip(result, outputs, strict=False):
            target[inside] = values[end - 1 - knots[inside]]
    return result


def _has_heading(state: State, mag: Array, rows: _Rows) -> NDArray[np.bool_]:
    if not (state.heading.started and len(mag)):
        return np.full(len(rows), state.heading.started)
    return rows >= np.argmax(np.einsum('ij,ij->i', mag, mag) > 0.0)


def _lead(state: State, gyr: Array, bias: Array, latency: float) -> Array:
    """Return the turns by which the `latency` setting puts the output ahead."""
    known = state.coefficients.gyro_calibration
    rate = (gyr * state.coefficients.gyro_scale - known.offset) @ np.transpose(
        [known.x, known.y, known.z]
    )
    return arrays.from_rotvec(np.nan_to_num(rate - bias, posinf=0.0, neginf=0.0) * latency)


def _fill(
    state: State, gyr: Array, outputs: tuple[NDArray[Any], ...], knots: _Rows, table: Array
) -> None:
    """Interpolate the knots' correction, bias and variance, and apply the first to the loop."""
    wxyz, bias, variance, _ = outputs
    columns = np.ascontiguousarray(table.T)
    for start in range(knots[0], knots[-1] + 1, _CHUNK):
        rows = slice(start, min(start + _CHUNK, knots[-1] + 1))
        near = slice(
            max(np.searchsorted(knots, start) - 1, 0), np.searchsorted(knots, rows.stop) + 1
        )
        places, known = np.arange(rows.start, rows.stop, dtype=float), knots[near].astype(float)
        w, x, y, z, *rest = (np.interp(places, known, column[near]) for column in columns)
        a, b, c, d = np.ascontiguousarray(wxyz[rows].T)
        turned = multiply((w, x, y, z), (a, b, c, d))
        size = np.sqrt(sum(part * part for part in turned))
        for i in range(4):
            np.divide(turned[i], size, out=wxyz[rows, i])
        for i in range(3):
            bias[rows, i], variance[rows, i] = rest[i], rest[3 + i]
        if latency := state.coefficients.latency:
            wxyz[rows] = arrays.multiply(wxyz[rows], _lead(state, gyr[rows], bias[rows], latency))


def _repeat_dropped(outputs: tuple[NDArray[Any], ...], accepted: NDArray[np.bool_]) -> None:
    """Give a dropped sample the row before it, or the first good one if there is none."""
    dropped, good = np.flatnonzero(~accepted), np.flatnonzero(accepted)
    if len(dropped) and len(good):
        source = good[np.maximum(np.searchsorted(good, dropped) - 1, 0)]
        for values in outputs[:3]:
            values[dropped] = values[source]
