"""Prints outside reference values beside a running service's, and fails if any differs.

python -m tests.validation [URL [API key]] [--data FOLDER]
"""

import math
import sys
from pathlib import Path

import click

from harness import published
from harness.processes import Client
from harness.published import KWON, KWON_PRIOR
from tests.support import public_data
from tests.support.comparing import compare


def kwon(client):
    def plan(**fields):
        return client.answer("/v1/plans/weibull", KWON | {"prior": KWON_PRIOR} | fields)

    yield compare(
        "Kwon",
        "30 units, no prior: hours",
        1308.2,
        plan(sample_size=30, prior=None)["test_time"],
        1,
    )
    yield compare(
        "Kwon", "30 units, with the prior: hours", 932.2, plan(sample_size=30)["test_time"], 1
    )
    yield compare(
        "Kwon, corrected", "1,308.2 hours: units", 19, plan(test_time=1308.2)["sample_size"]
    )
    sizes, shapes = list(range(1, 31)), published.KWON_SHAPES
    table = plan(sample_size=1, trade_off_sample_sizes=sizes, trade_off_shapes=shapes)["trade_off"]
    printed = [time for column in zip(*published.KWON_TABLE, strict=True) for time in column]
    matching = sum(
        abs(cell["test_time"] - time) <= 0.05 for cell, time in zip(table, printed, strict=True)
    )
    yield compare("Kwon", "Table 1: cells within 0.05", 150, matching)
    for units, expected in [(21, [1.3, 1185.0]), (22, [1.7, 1147.1])]:
        found = plan(sample_size=units, shape=None, shape_range=[1.3, 1.7])
        yield compare(
            "Kwon",
            f"Shapes 1.3 to 1.7, {units} units: shape, hours",
            expected,
            [found["shape_used"], found["test_time"]],
            1,
        )


def coolen(client):
    for demands, probability, tests in published.COOLEN_FAILURE_FREE:
        found = client.answer(
            "/v1/plans/failure-free",
            {"tasks": published.tasks(demands), "probability": probability},
        )
        source = "Coolen, corrected" if probability == 0.999 else "Coolen"
        yield compare(
            source,
            f"Demands {demands} at {probability}: tests",
            tests,
            [task["tests"] for task in found["tasks"]],
        )
    for costs, failure, component, tests, components, _ in published.COOLEN_REDUNDANCY:
        found = client.answer(
            "/v1/plans/redundancy", published.coolen_redundancy(costs, failure, component)
        )
        case = f"Costs {costs}, {failure:,.0f}, {component:,}: tests, components"
        ours = [*(task["tests"] for task in found["tasks"]), found["components"]]
        yield compare(
            "Coolen, corrected" if components == 2 else "Coolen", case, [*tests, components], ours
        )
    found = client.answer(
        "/v1/plans/redundancy",
        published.coolen_redundancy((20, 50, 50), 1e4, 3000) | {"max_components": 2},
    )
    yield compare(
        "Coolen", "Two of two: tests", [296, 322, 454], [task["tests"] for task in found["tasks"]]
    )


def lee_kim_and_kang(client):
    for value, exact in published.PROSCHAN_MEANS.items():
        body = published.PROSCHAN | {
            "concentration": {"shape": value, "rate": value},
            "sampler": {"seed": 1, "draws": 25_000},
        }
        planes = client.result(client.submit("exponential-populations", body))["populations"]
        means, errors = (
            [plane["mean_life"][name] for plane in planes] for name in ("mean", "mcse")
        )
        case = f"Concentration Gamma({value}, {value}): mean lives"
        yield compare(
            "Lee, corrected", case, exact, means, 3, [4 * error + 5e-4 for error in errors]
        )
    yield compare("Lee", "MLEs", published.PROSCHAN_MLE, [plane["mle"] for plane in planes], 3)
    yield compare(
        "Lee",
        "Baseline means",
        published.PROSCHAN_BASELINE,
        [plane["baseline_mean"] for plane in planes],
        3,
        [6e-4] * 6,
    )


def other_tools(client):
    def plan(route, **body):
        return client.answer(f"/v1/plans/{route}", body)

    def pseudo_counts(found):
        return [found["prior"]["pseudo_successes"], found["prior"]["pseudo_failures"]]

    found = plan("weibull", shape=1.3, scale=1000, sample_size=3, confidence=0.95)
    yield compare(
        "Minitab help",
        "Scale 1,000, shape 1.3, 3 units, 0.95: time",
        998.906,
        found["test_time"],
        3,
    )
    found = plan("weibull", shape=1.5, mean_life=75, test_time=60, confidence=0.95)
    yield compare(
        "ReliaWiki", "Mean life 75, shape 1.5, time 60, 0.95: units", 5, found["sample_size"]
    )
    yield compare(
        "ReliaWiki",
        "0.8 at 0.9: trials",
        11,
        plan("attribute", reliability=0.8, confidence=0.9)["sample_size"],
    )
    found = plan("mtbf", mtbf=500 / -math.log(0.85), confidence=0.9, allowed_failures=2)
    yield compare(
        "ReliaWiki", "MTBF 3,076.56 at 0.9, 2 failures: total time", 16_374, found["total_time"]
    )
    claim = {"reliability": 0.9, "confidence": 0.8, "allowed_failures": 1}
    found = plan(
        "attribute", **claim, prior={"kind": "expert", "low": 0.8, "likely": 0.85, "high": 0.97}
    )
    yield compare(
        "ReliaWiki",
        "Expert prior: successes, failures",
        [127.0794, 20.4015],
        pseudo_counts(found),
        4,
    )
    tests = [{"trials": n, "failures": f} for n, f in [(20, 0), (30, 1), (100, 4)]]
    found = plan("attribute", **claim, prior={"kind": "subsystems", "tests": tests})
    yield compare(
        "ReliaWiki",
        "Subsystem prior: successes, failures",
        [30.1234, 5.4485],
        pseudo_counts(found),
        4,
    )
    yield compare("ReliaWiki", "With it, 0.9 at 0.8, 1 failure: trials", 49, found["sample_size"])
    found = plan(
        "attribute", reliability=0.9, confidence=0.9, producer={"reliability": 0.95, "risk": 0.2}
    )
    yield compare(
        "surpyval docs",
        "0.9 at 0.9, producer 0.95 at 0.2: trials, failures",
        [128, 8],
        [found["sample_size"], found["allowed_failures"]],
    )


def tolerance_factors(client):
    def plan(reliability, confidence=0.95, **fields):
        claim = {"reliability": reliability, "confidence": confidence}
        return client.answer("/v1/plans/variables", claim | fields)

    for size, printed in {
        2: "20.5815, 26.2597, 37.0936, 36.5192",
        5: "3.40663, 4.20268, 5.74108, 5.07687",
        10: "2.35464, 2.91096, 3.98112, 3.39343",
        30: "1.77733, 2.21984, 3.06390, 2.55489",
    }.items():
        ours = [plan(each, sample_size=size)["k"] for each in (0.9, 0.95, 0.99)]
        ours.append(plan(0.95, sample_size=size, sides=2)["k"])
        case = f"k for {size} values: 90%, 95%, 99%, and 95% two-sided"
        yield public_data.compare("scipy", case, printed, ours)
    ours = [plan(0.9, 0.99, sample_size=43, sides=sides)["k"] for sides in (1, 2)]
    case = "k for 43 values, 90% at 99%: one side, two"
    yield public_data.compare("scipy", case, "1.87395, 2.22283", ours)
    ours = [plan(0.95, sample_size=200, sides=2)["k"]]
    yield public_data.compare("Minitab", "k for 200 values, two-sided", "2.1429443111", ours)
    for claim, design, printed in [
        (0.95, 0.99, "57.0, 2.03367, 153.0, 3.0"),
        (0.95, 0.999, "18.0, 2.45295, 59.0, 0.0"),
        (0.99, 0.9999, "27.0, 3.11650, 299.0, 0.0"),
    ]:
        found = plan(claim, producer={"reliability": design, "risk": 0.1})
        ours = [found["sample_size"], found["k"], *found["attribute"].values()]
        case = f"{claim}, producer {design}: specimens, k; pass/fail trials, failures"
        yield public_data.compare("scipy", case, printed, ours)


def checks(client):
    return [
        check
        for source in (kwon, coolen, lee_kim_and_kang, other_tools, tolerance_factors)
        for check in source(client)
    ]


@click.command()
@click.argument("url", default="http://localhost:8000")
@click.argument("key", required=False)
@click.option("--data", type=click.Path(exists=True, path_type=Path), help="Public life data.")
def main(url, key, data):
    headers = {"Authorization": f"Bearer {key}"} if key else {}
    client = Client(base_url=url, headers=headers, timeout=90, trust_env=False)
    found = checks(client) + (list(public_data.checks(client, data)) if data else [])
    print("| Source | Case | Reference | zerofail | Agrees |\n| --- | --- | --- | --- | --- |")
    for check in found:
        print(f"| {' | '.join(check[:4])} | {'yes' if check.agrees else 'NO'} |")
    sys.exit(not all(check.agrees for check in found))


if __name__ == "__main__":
    main()
