"""A system of 50 parts: its verdict and its plan, beside the default fit of 1,000 rows.

Run it as `python -m benchmarks.parts`.
"""

import numpy as np

import zerofail
from benchmarks.measuring import measure, report
from harness.simulate import rows_of
from zerofail.parts import bound

SEEDS, REPEATS, PARTS = (1, 2, 3), 3, 50
CLAIM = {"confidence": 0.9, "design_life": 1000}


def seconds(function, request):
    def afresh():
        bound.on_the_grid.cache_clear()
        bound._spectrum.cache_clear()
        bound._reliability_bound.cache_clear()
        function(request)

    return min(measure(afresh).seconds for _ in range(REPEATS))


def system(rng, failing):
    """Half the parts are tested by lives, a fifth are redundant, and the first few have failed."""
    parts, rows = [], []
    for number in range(PARTS):
        part, failures = {"name": str(number)}, int(number < failing)
        part |= {"quantity": 3, "k": 2} if number % 5 == 4 else {}
        count = int(rng.integers(300, 900))
        if number % 2:
            parts.append(part | {"earlier_trials": count, "earlier_failures": failures})
            continue
        parts.append(part | {"shape": 2})
        rows.append({"group": part["name"], "time": 900, "failed": False, "count": count})
        rows += [{"group": part["name"], "time": rng.uniform(400, 800), "failed": True}] * failures
    return CLAIM | {"parts": parts, "prior": {"kind": "earlier_tests", "data": rows}}


def main():
    for failing in (0, 3, PARTS):
        ratios = []
        for rng in map(np.random.default_rng, SEEDS):
            rows = rows_of(1000 * rng.weibull(2, 1000), 1200)
            fit = seconds(zerofail.fit_life, zerofail.LifeFitRequest(data=rows))
            sent = system(rng, failing)
            priced = [each | {"unit_cost": rng.uniform(1, 100)} for each in sent["parts"]]
            plan = zerofail.SystemPlanRequest(**sent | {"parts": priced, "reliability": 0.995})
            verdicts = [
                zerofail.SystemVerdictRequest(**sent, reliability=each)
                for each in (0.9, 0.999, None)
            ]
            times = [seconds(zerofail.judge_system, each) for each in verdicts]
            ratios.append(
                np.array([max(times[:2]), times[2], seconds(zerofail.plan_system, plan)]) / fit
            )
        for name, ratio, target in zip(
            ("A verdict", "A bound with no claim", "A plan"),
            np.max(ratios, axis=0),
            (3, 3, 20),
            strict=True,
        ):
            report(
                f"{name}, {failing} parts with a failure",
                f"{ratio:.1f} times {fit:.3f} s",
                f"At most {target}",
            )


if __name__ == "__main__":
    main()
