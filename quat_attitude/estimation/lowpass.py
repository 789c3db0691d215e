"""First-order low-pass steps that hold for any time step."""


def weight(dt: float, time_constant: float) -> float:
    """Return the share that a new value gets after `dt` seconds."""
    return dt / (dt + time_constant)


def follow(level: float, value: float, dt: float, rise: float, fall: float) -> float:
    """Return `level` moved towards `value`, with one time constant up and another down."""
    return level + (value - level) * weight(dt, rise if value > level else fall)
