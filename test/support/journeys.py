"""Seeded runs in which the platform changes, starts in motion or bends its own rules."""

import dataclasses

import numpy as np
from support.once import once
from support.scoring import Body


def late(run, start, score=5.0):
    """The same run for a filter that is switched on at `start` s, scored `score` s later."""
    rows = run.t >= start
    kept = {
        name: value[rows]
        for name, value in vars(run).items()
        if name != 'bias' and value is not None
    }
    return dataclasses.replace(run, **kept | {'valid': kept['t'] >= start + score})


def _drive(body, speed, going, bend=2.0):
    """Wander through town at about `speed`, with bends of up to about `bend` m/s^2."""
    body.speed = going * speed * (1 + body.sway(0.25, 0.005, min(0.3 / speed, 0.1)))
    steering = body.sway(1, 0.01, 0.06) ** 3 / 4
    body.yaw = body.integrate(going * min(bend / speed, 0.5) * np.tanh(steering))
    body.rock(0.002 * going)


@once
def town(seed=0, speed=12.0, slope=0.0, seconds=150, **sensor):
    """A car waits 10 s and drives off, over hills whose RMS slope is `slope` rad."""
    body = Body(seed, seconds)
    _drive(body, speed, body.rise(10, 1 + speed * 0.8))
    body.pitch += body.rise(10, 20) * body.sway(slope, 0.005, 0.03)
    return body.sense(**sensor)


@once
def skid(seed=0, speed=12.0, slip=3.0, **sensor):
    """That car slides sideways at up to `slip` m/s, from 60 s to 64 s."""
    body = Body(seed, 120)
    _drive(body, speed, body.rise(10, 1 + speed * 0.8))
    left = np.column_stack([-np.sin(body.yaw), np.cos(body.yaw), np.zeros_like(body.t)])
    body.world_velocity = left * (slip * body.during(60, 62.5, 1.5))[:, None]
    return body.sense(**sensor)


@once
def picked_up(seed=0, speed=1.5, **sensor):
    """A rover drives, is carried about from 60 s to 100 s, and drives on from 110 s."""
    body = Body(seed, 160)
    _drive(body, speed, body.during(10, 55, 2) + body.rise(110, 2))
    held = body.during(60, 98, 2)
    body.roll += held * body.sway(0.3, 0.05, 0.5)
    body.pitch += held * body.sway(0.3, 0.05, 0.5)
    body.yaw += held * body.sway(0.5, 0.05, 0.3)
    body.world_velocity = np.column_stack([held * body.sway(0.3, 0.1, 1) for _ in range(3)])
    return body.sense(**sensor)


@once
def omnidirectional(seed=0, speed=0.7, **sensor):
    """A robot on mecanum wheels moves any way, wherever it faces."""
    body = Body(seed, 120)
    going = body.rise(10, 2)
    body.yaw = going * body.sway(1.0, 0.01, 0.1)
    body.world_velocity[:, :2] = np.column_stack(
        [going * body.sway(speed, 0.02, 0.2) for _ in range(2)]
    )
    body.rock(0.002 * going)
    return body.sense(**sensor)


@once
def boat(seed=0, speed=4.0, **sensor):
    """A boat rolls and heaves in a swell."""
    body = Body(seed, 150)
    _drive(body, speed, body.rise(10, 10), bend=0.5)
    body.travel_level(body.speed)
    body.speed = np.zeros_like(body.t)
    body.rock(0.08, band=(0.1, 0.4))
    body.world_velocity += np.column_stack([body.sway(0.3, 0.1, 0.3) for _ in range(3)])
    return body.sense(**sensor)
