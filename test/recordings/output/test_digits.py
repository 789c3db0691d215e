from decimal import Decimal

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from quat_attitude.recordings.output import digits


def texts(field):
    return digits.lines([field]).decode().splitlines()


@given(st.lists(st.integers(-(2**63) + 1, 2**63 - 1), min_size=1))
def test_integers_are_exact(numbers):
    assert texts(digits.decimal(np.array(numbers), 9)) == [
        f'{Decimal(n).scaleb(-9):.9f}' for n in numbers
    ]


@given(st.lists(st.floats(-200, 200), min_size=1))
def test_fixed_rounds_to_the_nearest(values):
    printed = list(map(float, texts(digits.fixed(np.array(values), 9))))
    np.testing.assert_allclose(printed, values, rtol=0, atol=0.501e-9)


@given(st.lists(st.just(0.0) | st.floats(1e-90, 1e90), min_size=1))
def test_scientific_keeps_four_digits(values):
    printed = list(map(float, texts(digits.scientific(np.array(values), 3))))
    np.testing.assert_allclose(printed, values, rtol=0.501e-3)


def test_lines():
    fields = [
        digits.fixed(np.array([-10.5, 0.0]), 2),
        digits.scientific(np.array([1.25e-6, 30]), 2),
    ]
    assert digits.lines(fields) == b'-10.50,1.25e-06\n0.00,3.00e+01\n'
