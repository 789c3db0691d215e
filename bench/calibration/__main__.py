"""Measure what `calibrate` gains, in simulation and on recordings, and how long it takes."""

import argparse
import logging
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from bench.accuracy import filters, robots, trials
from bench.accuracy.scores import table
from bench.accuracy.trials import Trial
from bench.calibration import sensors
from bench.calibration.sensors import Readings
from quat_attitude import calibrate
from quat_attitude.calibration import CalibrationError
from quat_attitude.estimation import precompile

SEEDS = 30
TREMOR = 0.02  # rad/s, of a hand that holds the sensor through the pauses
MINUTES = (1, 10, 100)
RATE = 200.0  # Hz
KNOWN_ERRORS = 3  # seeds for each BROAD trial


def error(trial: Trial, settings: Mapping[str, Any]) -> float:
    """The trial's RMSE in degrees under some settings."""
    return trial.rmse(filters.ours(trial, **settings).wxyz)


def errors(trial: Trial, settings: Mapping[str, Any]) -> list[float]:
    """The total error if there is a field, and the inclination error without it."""
    total = np.nan if trial.mag is None else error(trial, settings)
    return [total, error(trial._replace(mag=None), settings)]


def spoiled(trial: Trial, faults: sensors.Errors) -> Trial:
    """The trial as a faulty sensor would have recorded it."""
    readings = faults.spoil(Readings(trial.t, trial.gyr, trial.acc, trial.mag))
    return trial._replace(**readings._asdict())


def calibrated(trial: Trial) -> Mapping[str, Any]:
    """The settings from one trial; none if it is refused."""
    try:
        return calibrate(trial.t, trial.gyr, trial.acc, trial.mag)
    except CalibrationError:
        return {}


def cells(*figures: float) -> list[str]:
    """Figures as a table shows them."""
    return ['' if np.isnan(figure) else f'{figure:.2f}' for figure in figures]


def simulation(seeds: int) -> str:
    """A faulty sensor is calibrated by hand, and then scored on a level drive."""
    found: dict[str, list[float]] = {}
    for seed, drive in enumerate(trials.simulated('drive', seeds)):
        faults = sensors.cheap(seed, sensors.FIELD * 1e6)
        bad = spoiled(drive, faults)
        results = {'A good sensor': error(drive, {}), 'Faulty': error(bad, {})}
        for title, tremor in (('put down', 0.0), ('held', TREMOR)):
            good = sensors.by_hand(seed, tremor=tremor)
            settings = calibrate(*faults.spoil(good._replace(mag=good.mag * 1e6)))
            results[f'Calibrated, {title} in the pauses'] = error(bad, settings)
        for title, result in results.items():
            found.setdefault(title, []).append(result)
    rows = [[title, *cells(np.mean(x), max(x))] for title, x in found.items()]
    return table(['Total error on a drive, deg', 'Mean', f'Worst of {seeds}'], rows)


def carried_over(title: str, members: list[Trial]) -> str:
    """Each trial's calibration is applied to the others."""
    plain = np.array([errors(trial, {}) for trial in members])
    rows = []
    for index, source in enumerate(members):
        if not (settings := calibrated(source)):
            rows.append([source.name, 'refused', '', '', '', ''])
            continue
        before = np.delete(plain, index, axis=0)
        after = np.array([errors(trial, settings) for trial in members if trial is not source])
        means = np.transpose([before.mean(axis=0), after.mean(axis=0)]).ravel()
        rows.append([source.name, *cells(*means, np.nanmax(after / before))])
    columns = ['Total before', 'After', 'Inclination before', 'After', 'Worst ratio']
    return table([f'{title}, calibrated on', *columns], rows)


def known_error(members: list[Trial]) -> str:
    """Each trial is given a faulty sensor's errors, and calibrated on itself."""
    rows = []
    for index, trial in enumerate(members):
        field = float(np.median(np.linalg.norm(trial.mag, axis=1)))
        seeds = range(KNOWN_ERRORS * index, KNOWN_ERRORS * (index + 1))
        faulty = [spoiled(trial, sensors.cheap(seed, field)) for seed in seeds]
        found = [(bad, settings) for bad in faulty if (settings := calibrated(bad))]
        after = np.max([errors(*pair) for pair in found], axis=0) if found else [np.nan] * 2
        figures = np.transpose([errors(trial, {}), after]).ravel()
        rows.append([trial.name, *cells(*figures), str(len(faulty) - len(found))])
    columns = ['Total untouched', 'Restored', 'Inclination untouched', 'Restored', 'Refused']
    return table([f'BROAD, worst of {KNOWN_ERRORS} errors', *columns], rows)


def timing() -> str:
    """CPU time for recordings of growing length."""
    calibrate(*sensors.by_hand(0, 20.0))  # imports scipy
    rows = []
    for minutes in MINUTES:
        readings = sensors.cheap(0).spoil(sensors.by_hand(0, 60.0 * minutes, RATE))
        start = time.process_time()
        calibrate(*readings)
        rows.append([str(minutes), f'{time.process_time() - start:.1f}'])
    return table([f'Minutes at {RATE:g} Hz', 'CPU, s'], rows)


def main() -> None:
    """Run what the options ask for."""
    parser = argparse.ArgumentParser(prog='python -m bench.calibration', description=__doc__)
    parser.add_argument('--seeds', type=int, default=SEEDS, help='of the simulation; 0 skips it')
    parser.add_argument('--timing', action='store_true', help='time up to 100 minutes of samples')
    parser.add_argument('--broad', type=Path, help='a folder of BROAD .mat files')
    parser.add_argument('--phone', type=Path, help='a folder of .npz files, as for bench.accuracy')
    parser.add_argument('--tumvi', type=Path, help='likewise')
    arguments = parser.parse_args()
    precompile()  # hundreds of short runs repay the compiler too
    logging.getLogger('quat_attitude').setLevel(logging.ERROR)  # faulty sensors are meant
    sets = {}
    try:
        if arguments.phone:
            sets['Phone'] = trials.phone(arguments.phone)
            sets['Phone, raw gyro'] = trials.phone(arguments.phone, 'gyr_raw')
        if arguments.tumvi:
            sets['tumvi'] = robots.load(arguments.tumvi)
        broad = trials.broad(arguments.broad) if arguments.broad else []
    except FileNotFoundError as problem:
        parser.error(str(problem))
    if arguments.seeds:
        print(simulation(arguments.seeds), end='\n\n', flush=True)
    for title, members in sets.items():
        print(carried_over(title, members), end='\n\n', flush=True)
    if broad:
        print(known_error(broad), end='\n\n', flush=True)
    if arguments.timing:
        print(timing())


if __name__ == '__main__':
    main()
