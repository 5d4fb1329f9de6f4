"""An estimation plan, beside surpyval's plan and its simulation, and beside one life fit.

Run it as `python -m benchmarks.estimation`.
"""

import numpy as np
import surpyval
from surpyval import life_models
from surpyval.test_planning import accelerated_test_plan

import zerofail
from benchmarks.measuring import measure, report
from harness.simulate import rows_of
from zerofail.lifemodels.stress_laws import BOLTZMANN_EV_PER_KELVIN

USE, HIGHEST, ENERGY, SCALE, TIME = 328.15, 398.15, 0.7, 60_000, 2000
CLAIM = {"design_life": 10_000, "reliability": 0.9, "confidence": 0.9}
DESIGNS = {"Weibull, 60 units": ("shape", 2, 60), "Lognormal, 200 units": ("sigma", 0.7, 200)}


def least(function, *arguments):
    return min(measure(function, *arguments).seconds for _ in range(5))


def one_fit(plan, name, spread, rng):
    rows = []
    for each in plan.layout:
        scale = SCALE * np.exp(ENERGY / BOLTZMANN_EV_PER_KELVIN * (1 / each.stress - 1 / USE))
        size = each.sample_size
        lives = rng.weibull(spread, size) if name == "shape" else rng.lognormal(0, spread, size)
        rows += [
            row | {"covariates": {"stress": each.stress}} for row in rows_of(scale * lives, TIME)
        ]
    return least(zerofail.fit_life, zerofail.LifeFitRequest(data=rows, **plan.verdict_request.body))


def main():
    for title, (name, spread, units) in DESIGNS.items():
        sent = {
            name: spread,
            "guesses": [{"time": SCALE, "fraction": 1 - np.exp(-1) if name == "shape" else 0.5}],
            "stress": {
                "law": "arrhenius_kelvin",
                "use": USE,
                "highest": HIGHEST,
                "coefficient": ENERGY,
            },
            "test_time": TIME,
            "sample_size": units,
        }
        slope = ENERGY / BOLTZMANN_EV_PER_KELVIN

        def theirs(name=name, spread=spread, units=units, slope=slope):
            return accelerated_test_plan(
                surpyval.Weibull if name == "shape" else surpyval.LogNormal,
                life_models.Exponential,
                {"a": slope, "b": SCALE * np.exp(-slope / USE)},
                spread,
                use_stress=USE,
                high_stress=HIGHEST,
                n=units,
                censor_time=TIME,
                levels=3,
                alpha_ci=0.1,
            )

        planning = least(theirs)
        simulating = measure(theirs().simulate, 200).seconds
        quick = least(
            zerofail.plan_estimation, zerofail.EstimationPlanRequest(**sent, replicates=0)
        )
        usual = measure(zerofail.plan_estimation, zerofail.EstimationPlanRequest(**sent))
        judging = measure(
            zerofail.plan_estimation, zerofail.EstimationPlanRequest(**sent, claim=CLAIM)
        )
        fit = min(
            one_fit(judging.value, name, spread, np.random.default_rng(seed)) for seed in (1, 2, 3)
        )
        ratio = (planning + simulating) / usual.seconds
        report(
            f"{title}: a default plan",
            f"{usual.seconds:.1f} s, {ratio:.1f} times as fast",
            "At least 10",
        )
        report(
            f"{title}: no replicates",
            f"{quick * 1000:.1f} ms, {planning / quick:.1f} times as fast",
            "At least 10",
        )
        report(
            f"{title}: with a claim",
            f"{judging.seconds:.1f} s, or {judging.seconds / fit:.0f} fits",
            "At most 300",
        )


if __name__ == "__main__":
    main()
