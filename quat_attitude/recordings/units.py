"""The units that recordings come in, and the ways that headers spell them."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Mapping
from typing import NamedTuple

from quat_attitude.estimation.settings import STANDARD_GRAVITY


class Unit(NamedTuple):
    """A unit's size, and a pattern for its spellings once `find` has stripped them."""

    size: float
    spelling: str


# `?` stands for a character outside ASCII. A legacy code page leaves one where the degree sign, the
# micro sign or a superscript was, and its place tells which, so no code page has to be guessed.
_PER_SECOND = r'((per|p)?s(ec(ond)?)?1?)?'
_SECONDS = r's(ec(ond)?s?)?'

# Sizes in ns.
TIME = {
    's': Unit(10**9, _SECONDS),
    'ms': Unit(10**6, rf'm(illi)?{_SECONDS}'),
    'us': Unit(10**3, rf'(u|\?+|micro){_SECONDS}'),
    'ns': Unit(1, rf'n(ano)?{_SECONDS}'),
}
# Sizes in rad/s.
GYRO = {
    'rad/s': Unit(1.0, rf'rad(ians?)?{_PER_SECOND}'),
    'deg/s': Unit(math.pi / 180, rf'deg(rees?)?{_PER_SECOND}|dps|(\?+|o)s(ec)?'),
    'mrad/s': Unit(1e-3, rf'mrad{_PER_SECOND}'),
    'mdeg/s': Unit(math.pi / 180e3, rf'mdeg{_PER_SECOND}|mdps'),
}
# Sizes in m/s^2.
ACC = {
    'm/s^2': Unit(1.0, r'm(per|p)?s(ec)?(2|s|sq|\?+)'),
    'g': Unit(STANDARD_GRAVITY, r'gs?'),
    'mg': Unit(STANDARD_GRAVITY / 1e3, r'm(illi)?g'),
}
# Sizes in tesla.
MAG = {
    'T': Unit(1.0, r't|tesla'),
    'mT': Unit(1e-3, r'mt'),
    'uT': Unit(1e-6, r'(u|\?+|micro)t(esla)?'),
    'nT': Unit(1e-9, r'n(ano)?t(esla)?'),
    'gauss': Unit(1e-4, r'ga?|gs|gauss'),
    'mgauss': Unit(1e-7, r'm(ga?|gauss)'),
}
# Sizes in m/s.
SPEED = {
    'm/s': Unit(1.0, r'm(per|p)?s(ec)?1?'),
    'km/h': Unit(1 / 3.6, r'km(per|p)?hr?1?|kph'),
    'mph': Unit(0.44704, r'mph|mih'),
    'knots': Unit(1852 / 3600, r'kn(ots?)?|kts?'),
    'cm/s': Unit(1e-2, r'cm(per|p)?s'),
    'mm/s': Unit(1e-3, r'mm(per|p)?s'),
}


def find(text: str, units: Mapping[str, Unit]) -> str | None:
    """The name of the unit that `text` spells, as in `rad s^-1`, `°/s` or `m/s²`."""
    text = unicodedata.normalize('NFKC', text).lower()
    text = text.replace('\N{DEGREE SIGN}', 'deg').replace('\N{GREEK SMALL LETTER MU}', 'u')
    # UTF-8 that was once read as Latin-1 has an A with a circumflex before each such sign.
    text = re.sub('[â\N{MIDDLE DOT}\N{MINUS SIGN}]', '', text)
    text = re.sub(r'[^a-z0-9?]', '', text.encode('ascii', 'replace').decode())
    return next((name for name, unit in units.items() if re.fullmatch(unit.spelling, text)), None)
