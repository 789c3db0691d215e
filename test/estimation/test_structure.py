"""The rules of docs/development.md that keep the estimator's parts apart."""

import ast
from pathlib import Path

import pytest

from quat_attitude import estimation

ROOT = Path(estimation.__file__).parent
SOURCES = sorted(path for path in ROOT.rglob('*.py') if path.name != '__init__.py')

# Each may import only those on earlier lines.
LAYERS = [
    'calibration frames integration lowpass sample settings slew status window',
    'record standstill steadiness',
    'kalman strapdown',
    'checks tilt heading output compiler',
    'bridge position stateless',
    'estimator',
    'compiled readout resume saved',
    'batch',
    'smoother',
    'filter',
]
LEVELS = {name: level for level, names in enumerate(LAYERS) for name in names.split()}


def name_of(path):
    return str(path.relative_to(ROOT))


def imported_parts(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom):
            for alias in node.names:
                path = f'{node.module}.{alias.name}'.split('.')
                if path[:2] == ['quat_attitude', 'estimation']:
                    yield path[2]


def foreign_writes(source):
    """Assignments to a field, or into one, of anything but `self`."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, (ast.Attribute, ast.Subscript)) and isinstance(node.ctx, ast.Store):
            while isinstance(node, ast.Subscript):
                node = node.value
            if isinstance(node, ast.Attribute) and ast.unparse(node.value) != 'self':
                yield ast.unparse(node)


@pytest.mark.parametrize('path', SOURCES, ids=name_of)
def test_imports_run_one_way(path):
    own = path.relative_to(ROOT).parts[0].removesuffix('.py')
    for other in set(imported_parts(path.read_text())) - {own}:
        assert LEVELS[other] < LEVELS[own] or LEVELS[other] == 0, f'{own} imports {other}'


@pytest.mark.parametrize(
    'path', [path for path in SOURCES if path.parent.name != 'compiler'], ids=name_of
)
def test_no_part_writes_the_fields_of_another(path):
    assert list(foreign_writes(path.read_text())) == []


def test_the_rules_see_what_breaks_them():
    source = 'self.a = self.b[0] = c[0] = 1\nself.d.e += 1\nf.g[0][1], h.i = 1, 2'
    assert set(foreign_writes(source)) == {'self.d.e', 'f.g', 'h.i'}
    source = 'from quat_attitude.estimation import a\nfrom quat_attitude.estimation.b.c import d'
    assert list(imported_parts(source)) == ['a', 'b']
