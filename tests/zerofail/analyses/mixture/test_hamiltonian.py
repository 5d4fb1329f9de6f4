import numpy as np
import pytest

from harness.simulate import INSPECTED_LAWS, inspection_table, li_mixture
from zerofail import MixtureRequest, fit_mixture
from zerofail.analyses.mixture import dynamics, hamiltonian
from zerofail.analyses.mixture.evaluation import weighted_likelihoods
from zerofail.analyses.mixture.problem import problem_of

WEIGHTS = np.array([25.0, 35.0, 60.0])
PARAMETERS = np.array([[-0.3, 4.2, 1.4], [1.2, 10.7, 0.8], [1.0, 10.9, 0.7]])
OTHERS = 1e-3


def rows_of_every_kind():
    rows = li_mixture(1, 120)[0]
    for number, row in enumerate(rows):
        if number % 3 == 0:
            row |= {"failed": False, "count": 2} if number % 2 else {"last_inspected": 0}
        elif number % 3 == 1:
            row["last_inspected"] = row["time"] / 2
    return [row | {"failed": True} if "last_inspected" in row else row for row in rows]


def started(parameters=PARAMETERS, **prior):
    problem = problem_of(MixtureRequest(data=rows_of_every_kind(), prior=prior))
    state = dynamics.State(WEIGHTS.copy(), parameters.copy(), np.empty(3), np.empty((3, 3)))
    dynamics.draw_momenta(np.random.default_rng(1), state)
    return problem, state


def follow(problem, state, steps, step_size, least_weight=1.0, is_finite=False):
    data = problem.data
    others = np.full(len(data.counts), OTHERS)
    hamiltonian.leapfrog(
        data, problem.prior, data.counts, others, state, steps, step_size, least_weight, is_finite
    )


def total_energy(problem, state, is_finite):
    (likelihoods,) = weighted_likelihoods(
        problem.data, state.weights, state.parameters, np.zeros(3, dtype=np.int64), 1
    )
    log_likelihood = problem.data.counts @ np.log(likelihoods + OTHERS)
    return dynamics.energy(problem.prior, state, is_finite) - log_likelihood


@pytest.mark.parametrize("is_finite", [False, True])
@pytest.mark.parametrize("prior", [{}, {"coefficient_sd": 0.5}], ids=["on life", "on hazard"])
def test_the_error_in_energy_falls_with_the_square_of_the_step(prior, is_finite):
    """A wrong force would leave an error that no smaller step removes."""
    errors = []
    for steps in (300, 3000):
        problem, state = started(**prior)
        before = total_energy(problem, state, is_finite)
        follow(problem, state, steps, 3 / steps, is_finite=is_finite)
        errors.append(total_energy(problem, state, is_finite) - before)
    assert errors[0] / errors[1] == pytest.approx(100, rel=0.01)


def test_a_trajectory_reverses_through_its_bounces():
    parameters = PARAMETERS.copy()
    parameters[0, 0] = np.log(0.05) + 1e-3
    problem, state = started(parameters)
    state.root_momenta[0], state.momenta[0, 0] = -3, -10
    dynamics.drift(bounced := dynamics.State(*map(np.copy, state)), 0.05, 24.9)
    assert bounced.root_momenta[0] > 0
    assert bounced.momenta[0, 0] > 0

    follow(problem, state, 20, 0.1, least_weight=24.9)
    assert np.abs(state.parameters - parameters).max() > 0.1
    state.root_momenta[:] *= -1
    state.momenta[:] *= -1
    follow(problem, state, 20, 0.1, least_weight=24.9)
    assert state.weights == pytest.approx(WEIGHTS)
    assert state.parameters == pytest.approx(parameters)


def test_a_trajectory_keeps_volume():
    problem, state = started()
    shapes = np.exp(PARAMETERS[:, :1])
    coordinates = [2 * np.sqrt(WEIGHTS), PARAMETERS[:, :2], PARAMETERS[:, 2:] / shapes]
    start = np.column_stack([*coordinates, state.root_momenta, state.momenta]).ravel()

    def end_of(point):
        lines = point.reshape(3, 8)
        parameters = np.column_stack([lines[:, 1:3], lines[:, 3] * np.exp(lines[:, 1])])
        moved = dynamics.State(
            lines[:, 0] ** 2 / 4, parameters, lines[:, 4].copy(), lines[:, 5:].copy()
        )
        follow(problem, moved, 5, 0.4)
        effects = parameters[:, 2] * np.exp(-parameters[:, 0])
        coordinates = [2 * np.sqrt(moved.weights), parameters[:, :2], effects]
        return np.column_stack([*coordinates, moved.root_momenta, moved.momenta]).ravel()

    jacobian = [(end_of(start + step) - end_of(start - step)) / 2e-6 for step in 1e-6 * np.eye(24)]
    assert np.linalg.det(jacobian) == pytest.approx(1, abs=1e-4)


@pytest.mark.slow
def test_a_table_of_many_failures_that_no_few_weibulls_fit_converges_on_the_truth():
    law, times = INSPECTED_LAWS["lognormal"], [25, 100, 300]
    result = fit_mixture(
        MixtureRequest(data=inspection_table(law), predict={"times": times}, sampler={"seed": 1})
    )
    assert result.diagnostics.converged
    for time, point in zip(times, result.curves[0].points, strict=True):
        assert point.reliability.mean == pytest.approx(law.sf(time), abs=4 * point.reliability.sd)
