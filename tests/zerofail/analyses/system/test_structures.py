import itertools
import math

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from zerofail.analyses.system import structures

HAZARDS = st.lists(
    st.sampled_from([0, 1e-40, 1e-9, 0.02, 0.7, 5, 60, 2000]), min_size=2, max_size=4
)


def by_enumeration(hazards, works):
    with mpmath.workdps(500):
        up = [mpmath.exp(-mpmath.mpf(hazard)) for hazard in hazards]
        reliability = sum(
            math.prod(p if state else 1 - p for p, state in zip(up, states, strict=True))
            for states in itertools.product([0, 1], repeat=len(up))
            if works(states)
        )
        return pytest.approx(float(-mpmath.log(reliability)), rel=1e-11, abs=1e-300)


def arrays(hazards):
    return [np.array([hazard], dtype=float) for hazard in hazards]


@given(HAZARDS, st.data())
def test_parallel_and_k_of_n_with_copies_equal_enumeration(hazards, data):
    copies = [data.draw(st.integers(1, 2 if index else 3)) for index in range(len(hazards))]
    k, units = data.draw(st.integers(1, sum(copies))), np.repeat(hazards, copies)
    assert structures.parallel(arrays(hazards), copies)[0] == by_enumeration(units, any)
    found = structures.k_of_n(arrays(hazards), copies, k, lambda: None)[0]
    assert found == by_enumeration(units, lambda states: sum(states) >= k)


@given(HAZARDS, st.data())
def test_path_sets_equal_enumeration(hazards, data):
    path = st.lists(st.integers(0, len(hazards) - 1), min_size=1, max_size=3)
    paths = data.draw(st.lists(path, min_size=1, max_size=4))
    expected = by_enumeration(hazards, lambda states: any(all(states[i] for i in p) for p in paths))
    assert structures.path_sets(arrays(hazards), paths, lambda: None)[0] == expected
