"""Dead reckoning on real robots and cars."""

import pytest
from support.missed import missed

LIMITS = {  # percent
    'turtlebot, wheels': 0.7,
    'husky, wheels': 1.4,
    'warthog, wheels': 1.5,
    'f1tenth, wheels': 6.0,
    'kitti, speed': 1.0,
    'kitti, cheap, speed': 2.3,
}
MISSED = {
    'warthog, wheels': 1.62,
    'kitti, speed': 1.01,
    'kitti, cheap, speed': 3.04,
}


@pytest.fixture(scope='module')
def figures(data_dir):
    pytest.importorskip('vqf')
    from bench.accuracy import position, yaw

    sets = yaw.wheeled_sets(data_dir / 'wheeled') | yaw.other_sets(data_dir / 'robots')
    return lambda title: position.figures(sets[title], position.score_of(title))


def case(title):
    return (
        missed(f'{MISSED[title]} %, against {LIMITS[title]}', title) if title in MISSED else title
    )


@pytest.mark.parametrize('title', [case(title) for title in LIMITS])
def test_the_error_is_within_its_target(figures, title):
    assert figures(title).errors.mean() <= LIMITS[title]


@pytest.mark.parametrize('title', LIMITS)
def test_it_is_near_its_documented_figure_and_covered(figures, title):
    errors, covered = figures(title)
    assert errors.mean() <= 1.03 * MISSED.get(title, LIMITS[title])
    assert covered >= 0.85
