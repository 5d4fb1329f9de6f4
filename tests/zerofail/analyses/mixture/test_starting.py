import numpy as np
import pytest

from harness.simulate import LI, li_mixture, rows_of
from zerofail import MixtureRequest
from zerofail.analyses.mixture.problem import problem_of
from zerofail.analyses.mixture.sampler import MixtureChain
from zerofail.analyses.mixture.starting import pilot_sample


@pytest.mark.parametrize("known", [None, 2])
def test_on_many_rows_every_chain_starts_at_the_true_sub_populations(known):
    size = 30_000
    problem = problem_of(MixtureRequest(data=li_mixture(1, size)[0]))
    for number, rng in enumerate(np.random.default_rng(1).spawn(4)):
        units = MixtureChain(problem.data, problem.prior, known, rng, number).draw(1, 20)["units"]
        assert units.sum() == size
        assert np.sort(units)[-2:] / size == pytest.approx(LI[:, 0], abs=0.02)


def test_there_is_no_pilot_where_it_would_see_few_failures():
    rng = np.random.default_rng(1)
    rows = [row | {"failed": index < 50} for index, row in enumerate(rows_of(rng.random(30_000)))]
    assert pilot_sample(rng, problem_of(MixtureRequest(data=rows)).data) is None
