"""Which columns of a text log tell the time, and in which form or unit."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

import numpy as np

from quat_attitude.recordings import units
from quat_attitude.recordings.options import ReadOptions
from quat_attitude.recordings.recording import NS_PER_S, Floats, Integers, RecordingError
from quat_attitude.recordings.text import dates, fractions, numbers
from quat_attitude.recordings.text.clock import NO_TIME, Cells, Clock, ClockReader, scaling
from quat_attitude.recordings.text.names import bracketed, kinship, named_unit, plain_name
from quat_attitude.recordings.text.table import Table
from quat_attitude.recordings.text.titles import stated_rate, stated_scale

_PLAUSIBLE_STEP = (8e4, 5e8)  # ns: 12.5 kHz to 2 Hz, a little more than the filter's range
_PLAUSIBLE_DATE = (1e18, 2.5e18)  # ns since 1970: the years 2001 to 2049
_COUNTER_PERIODS = (2**8, 2**16, 2**32)
_XSENS_DOT_STEP = 1500  # SampleTimeFine: over 8000 us a sample on a DOT, under 1000 ticks on an MT

_TIME = re.compile(
    r'time|stamp|elapsed|epoch|date|zeit|clock|^utc$|^ts?($|[\W_])'
    r'|^(s|ms|us|ns|(milli|micro|nano)?sec(ond)?s?|millis|micros|nanos)$'
)
_NOT_TIME = re.compile(r'delta|diff|interval|duration|step|period|zone|coarse|(?<![a-z])dt')
_TEMPERATURE = re.compile(r't[\W_]*(deg)?[\W_]*[cfk]\W*', re.IGNORECASE)
_LONG_UNIT = re.compile(r'(?<![a-z])(min(utes?|s)?|h(ours?|rs?)?|d(ays?)?)\W*$', re.IGNORECASE)
_SECONDS = re.compile(r'(.*)(?<![a-z])secs?')
_COUNTER = re.compile(
    r'count|sample(?!.*time)|^(n|i|k|no|nr|idx|index|frame|packet|ticks?)([\W_]?(no|id|num.*))?$'
    r'|(?<![a-z])seq'
)


def clock_columns(names: Sequence[str]) -> list[int]:
    """Every column that `choose_clock` may want to see."""
    stems = {
        c: plain_name(name) for c, name in enumerate(names) if not _TEMPERATURE.fullmatch(name)
    }
    return [c for c, stem in stems.items() if _is_time_part(stem) or _COUNTER.search(stem)]


def time_columns(names: Sequence[str]) -> list[int]:
    """Those of `clock_columns` that are no counters."""
    return [column for column in clock_columns(names) if _is_time_part(plain_name(names[column]))]


def choose_clock(
    table: Table,
    sample: Cells,
    marks: Mapping[int, str],
    gyro_name: str,
    options: ReadOptions,
    shared: bool,
    warn: Callable[[str], None],
) -> Clock:
    """The best clock, judged on `sample`: the `clock_columns` of the first rows with a rate.

    If it is `shared` with other files, a time since the file's own start comes last.
    """
    names = table.names
    stems = {column: plain_name(names[column]) for column in clock_columns(names)}
    values = {column: numbers.parse(sample[column], marks[column])[0] for column in stems}
    counters = [c for c in stems if usual_step(values[c]) == 1 and not np.any(values[c] % 1 > 0)]
    if options.rate:
        return _counting_clock(names, counters, marks, options.rate)

    def preference(column: int) -> tuple[int, ...]:
        name, stem = names[column], stems[column]
        vague = stem == 't'  # beside another time, it is a temperature
        own = shared and 'elapsed' in stem
        kin = max(kinship(name, gyro_name), 'gyr' in stem)
        return 'header' not in stem, own, -kin, not stated_unit(name), vague

    times = sorted((c for c in stems if _is_time(stems[c])), key=preference)
    faults: dict[int, str] = {}
    for column in times:
        clock = _split_clock(names, stems, column, marks) or _date_clock(names, column, sample)
        ticks, width = values[column], 0
        if clock is None or len(clock.columns) == 1:
            parse = (clock and clock.parse) or scaling(marks[column], NS_PER_S)
            if width := fractions.unpadded_width(sample[column], parse):
                ticks = numbers.parse(fractions.pad(sample[column], width), marks[column])[0]
        if clock:
            clock = fractions.padding(clock, width)
            stamps = ClockReader(clock).stamps(sample, len(ticks))
            ticks = (stamps[stamps != NO_TIME] - stamps.max()).astype(float)
        ticks = ticks[np.isfinite(ticks)]
        name = names[column]
        if len(ticks) < len(values[column]) / 2:
            if example := next(filter(str.strip, sample[column]), None):
                faults[column] = f'{name!r} holds {example[:40]!r}, which is not a time'
        elif len(ticks) > 1 and usual_step(ticks) <= 0:
            fault = (
                'do not advance from most rows to the next' if values[column].any() else 'are zero'
            )
            faults[column] = f'the stamps in {name!r} {fault}'
        else:
            for passed_over in faults:
                if 'header' in stems[passed_over]:
                    warn(f'{faults[passed_over]}, so {name!r} gives the time')
            if clock is None:
                scale = stated_scale(table.preamble, 'time')
                clock = _number_clock(name, column, marks[column], ticks, scale, options)
                return fractions.padding(clock, width)
            return clock

    counters = [column for column in counters if _COUNTER.search(stems[column])]
    if rate := stated_rate(table.preamble):
        return _counting_clock(names, counters, marks, rate)
    if faults:
        cause = next(iter(faults.values()))
    elif counters:
        cause = f'{names[counters[0]]!r} counts samples, and the file does not say how fast'
    else:
        cause = 'no column tells the time'
    raise RecordingError(f'{cause}; give the sample rate with --rate, or the time with --columns')


def _is_time(stem: str) -> bool:
    field = re.sub(r'.*(?=header)', '', stem)  # less the topic of a ROS export
    is_fraction = re.search(r'[\W_]n(ano)?secs?$', field) and 'stamp' in field
    return bool(_TIME.search(field)) and not _NOT_TIME.search(field) and not is_fraction


def _is_time_part(stem: str) -> bool:
    return _is_time(stem) or stem.endswith(('sec', 'secs'))


def usual_step(ticks: Floats) -> float:
    """The usual step from one row to the next."""
    steps = np.diff(ticks[np.isfinite(ticks)])
    return float(np.sort(steps)[len(steps) // 2]) if len(steps) else 0.0


def stated_unit(name: str) -> str | None:
    """The unit of time in a column's name."""
    words = re.sub(r'.*(?=header)|time(stamp)?|stamp|elapsed', ' ', plain_name(name))
    return named_unit(bracketed(name), words, units.TIME)


def _counting_clock(
    names: Sequence[str], counters: Sequence[int], marks: Mapping[int, str], rate: float
) -> Clock:
    if not counters:
        return Clock(f'rows at {rate:g} Hz', tick_ns=NS_PER_S / rate)
    column = counters[0]
    parse = scaling(marks[column], 1)
    description = f'{names[column]!r} at {rate:g} Hz'
    return Clock(description, (column,), parse, NS_PER_S / rate, _COUNTER_PERIODS)


def _split_clock(
    names: Sequence[str], stems: Mapping[int, str], column: int, marks: Mapping[int, str]
) -> Clock | None:
    """The clock of a ROS stamp in two columns, if this is its seconds."""
    match = _SECONDS.fullmatch(stems[column])
    fraction = match and re.compile(re.escape(match[1]) + r'n(ano)?secs?')
    partner = next((c for c in stems if fraction and fraction.fullmatch(stems[c])), None)
    if partner is None:
        return None

    def parse(whole: Sequence[str], part: Sequence[str]) -> Integers:
        sec, nanosec = scaling(marks[column], NS_PER_S)(whole), scaling(marks[partner], 1)(part)
        return np.where((sec == NO_TIME) | (nanosec == NO_TIME), NO_TIME, sec + nanosec)

    return Clock(f'{names[column]!r} and {names[partner]!r}', (column, partner), parse)


def _date_clock(names: Sequence[str], column: int, sample: Cells) -> Clock | None:
    cells = sample[column]
    form = dates.form_of(cells[len(cells) // 2]) or dates.form_of(cells[0])
    if form is None:
        return None

    def parse(cells: Sequence[str]) -> Integers:
        return np.array([dates.parse(cell, form) for cell in cells], np.int64)

    if form.period:
        description = f'{names[column]!r}, as a time of day, with no date that reads only one way'
        return Clock(description, (column,), parse, periods=(form.period,))
    return Clock(f'{names[column]!r}, a date', (column,), parse)


def _number_clock(
    name: str, column: int, mark: str, ticks: Floats, scale: Decimal | None, options: ReadOptions
) -> Clock:
    if options.time_unit != 'auto':
        unit, basis = options.time_unit, ''
    elif scale:
        return Clock(f'{name!r} times {scale}, in s', (column,), scaling(mark, scale * NS_PER_S))
    elif plain_name(name) == 'sampletimefine' and ticks.max() < 2**32:
        return _xsens_clock(name, column, mark, is_dot=usual_step(ticks) > _XSENS_DOT_STEP)
    elif stated := stated_unit(name):
        unit, basis = stated, ''
    else:
        unit, basis = _infer_unit(name, ticks), ', judging by its values'
    size = int(units.TIME[unit].size)
    clock = Clock(f'{name!r} in {unit}{basis}', (column,), scaling(mark, size))
    # A microcontroller's count of microseconds starts again after 71 minutes.
    return replace(clock, periods=(2**32 * size,)) if unit == 'us' else clock


def _xsens_clock(name: str, column: int, mark: str, is_dot: bool) -> Clock:
    """An Xsens DOT writes the same header as an MT, but counts faster and gives degrees."""
    device, tick_us, gyro_unit = ('DOT', 1, 'deg/s') if is_dot else ('MT', 100, 'rad/s')
    description = f'{name!r} in ticks of {tick_us} us, as on an Xsens {device}'
    return Clock(description, (column,), scaling(mark, 1), 1000 * tick_us, (2**32,), gyro_unit)


def _infer_unit(name: str, ticks: Floats) -> str:
    """The one unit in which these times give an IMU's rate."""
    # The mean, less the longest steps: samples may come in bursts, and with gaps.
    steps = np.diff(ticks).clip(0)
    step = float(steps.clip(max=np.percentile(steps, 95)).mean()) if len(steps) else 0.0
    middle = float(np.median(ticks))
    if _LONG_UNIT.search(name):
        raise RecordingError(f'{name!r} is in no unit that is known here; give --rate')
    low, high = _PLAUSIBLE_STEP
    fitting = [unit for unit, (size, _) in units.TIME.items() if low <= step * size <= high]
    first, last = _PLAUSIBLE_DATE
    for unit, (size, _) in units.TIME.items():
        if first <= middle * size <= last and (unit in fitting or not fitting):
            return unit
    if 's' in fitting and step < 0.2 + 1e-6:
        return 's'  # nobody counts fractions of a millisecond in milliseconds
    if len(fitting) == 1 and usual_step(ticks) != 1:
        return fitting[0]
    raise RecordingError(
        f'{name!r} names no unit, and its step of {step:g} does not tell; '
        'give it with --time-unit, or give --rate if it counts samples'
    )
