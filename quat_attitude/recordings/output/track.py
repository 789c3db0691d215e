"""The way in `map` as a GPX track or a GeoJSON line, for a mapping program."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from quat_attitude.recordings.output.attitudes import Attitudes, Writer
from quat_attitude.recordings.recording import NS_PER_S, RecordingError

SUFFIXES = ('.gpx', '.geojson')
_PERIOD_NS = NS_PER_S // 5
_GPX = {'xmlns': 'http://www.topografix.com/GPX/1/1', 'version': '1.1', 'creator': 'quat_attitude'}


class _Points:
    """The first row of each period that has a place."""

    def __init__(self) -> None:
        self.times: list[str] = []
        self.places: list[list[float]] = []
        self._period = np.iinfo(np.int64).min

    def add(self, attitudes: Attitudes) -> None:
        place, periods = attitudes.mapped['place'], attitudes.stamp_ns // _PERIOD_NS
        kept = (periods != np.append(self._period, periods[:-1])) & np.isfinite(place[:, 0])
        stamps, self._period = attitudes.stamp_ns[kept].view('datetime64[ns]'), periods[-1]
        self.times += np.datetime_as_string(stamps, 'ms', 'UTC').tolist()
        self.places += [[round(a, 9), round(b, 9), round(c, 3)] for a, b, c in place[kept].tolist()]


@contextmanager
def track_writer(path: Path) -> Iterator[Writer]:
    """Write five points a second, in the format that the path's suffix names."""
    points = _Points()
    yield points
    if len(points.places) < 2:
        raise RecordingError('there is no track to write, as the receiver never had a fix')
    (_write_gpx if path.suffix.lower() == '.gpx' else _write_geojson)(path, points)


def _write_gpx(path: Path, points: _Points) -> None:
    root = ElementTree.Element('gpx', _GPX)
    segment = ElementTree.SubElement(ElementTree.SubElement(root, 'trk'), 'trkseg')
    for time, (latitude, longitude, height) in zip(points.times, points.places, strict=True):
        point = ElementTree.SubElement(
            segment, 'trkpt', lat=f'{latitude:.9f}', lon=f'{longitude:.9f}'
        )
        if not math.isnan(height):
            ElementTree.SubElement(point, 'ele').text = f'{height:.3f}'
        ElementTree.SubElement(point, 'time').text, point.tail = time, '\n'
    ElementTree.ElementTree(root).write(path, 'utf-8', xml_declaration=True)


def _write_geojson(path: Path, points: _Points) -> None:
    line = [[b, a] if math.isnan(height) else [b, a, height] for a, b, height in points.places]
    feature = {
        'type': 'Feature',
        'properties': {'coordTimes': points.times},
        'geometry': {'type': 'LineString', 'coordinates': line},
    }
    path.write_text(json.dumps({'type': 'FeatureCollection', 'features': [feature]}) + '\n')
