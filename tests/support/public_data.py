"""Reference values for public life data, whose files are not part of the project.

The values were computed with scipy, and most were repeated with R's survreg. SMRD is the package
of Meeker and Escobar (1998).
"""

import math

from tests.support.comparing import Check

OVEN = {"celsius": "arrhenius"}
# File, distribution, its parameters and coefficients, log likelihood, and who published the fit.
FITS = [
    ("shock_absorber", "weibull", "3.16047, 27718.7, -123.995361", "SMRD"),
    ("shock_absorber", "lognormal", "10.14477, 0.530068, -124.608550", "weibulltools"),
    ("shock_absorber", "loglogistic", "10.12914, 0.280982, -124.365440", "weibulltools"),
    ("shock_absorber", "gamma", "5.17623, 5159.96, -124.281516", "scipy"),
    ("shock_absorber", "normal", "24570.9, 8356.32, -124.230094", "scipy"),
    ("shock_absorber", "exponential", "56818.2, -131.423728", "scipy"),
    ("bearing_cage", "weibull", "2.03532, 11792.2, -76.436896", "scipy"),
    ("heat_exchanger_interval", "weibull", "1.34552, 23.6199, -54.414705", "scipy"),
    ("rocket_motor", "weibull", "8.12624, 21.2288, -15.754122", "scipy"),
    ("power_transformer", "weibull", "3.46597, 81.4432, -1698.242754", "ReLife"),
    ("warranty_nevada_chart", "weibull", "1.393701, 15.35112, -94.071734", "scipy"),
]
B10_INTERVALS = [
    ("shock_absorber", "weibull", "13600.0, 9371.20, 17291.2"),
    ("shock_absorber", "lognormal", "12906.2, 9401.67, 16281.4"),
    ("bearing_cage", "weibull", "3903.13, 2094.28, 22144.4"),
]
MODES = {
    "shock_absorber": ["3.38395, 31205.8, 16048.1", "2.82221, 40865.9, 18410.4"],
    "device_g": ["0.670993, 449.469, 15.7097", "4.33728, 340.384, 202.600"],
}
ACCELERATED = [
    ("device_a", "lognormal", OVEN, "0.627853", "0.977823, -321.702778"),
    ("device_a", "weibull", OVEN, "0.633798", "0.706984, -323.618710"),
    ("ic_device", "lognormal", OVEN, "0.826497", "0.516508, -88.357802"),
    ("class_b_motorettes", "lognormal", OVEN, "0.855223", "0.596787, -148.537306"),
    ("insulating_fluid", "weibull", {"kilovolts": "power"}, "-17.72960", "1.287741, -300.817641"),
    (
        "tantalum",
        "weibull",
        {"volts": "power"} | OVEN,
        "-20.09414, 0.326088",
        "2.332632, -539.628044",
    ),
]
REPAIRS = {
    "valve_seats": "553.643, 1.39958, 1.09487, 1.75534, -346.490",
    "cylinders": "1419.23, 4.05914, 3.61733, 4.53451, -1481.54",
    "halfbeak": "5.44726, 2.76031, 2.25595, 3.33476, 28.4648",
    "grampus": "0.461277, 1.13507, 0.903514, 1.40317, 14.5858",
}
TRENDS = {
    "halfbeak": "7.59595, 51.4435, 4.70350, 0.762199",
    "grampus": "0.397379, 98.6723, 0.404528, 0.0729782",
}
GROWTH = {
    "growth_mil189": "0.716339, 0.505632, 0.957152, 15.5110, 9.86725, 26.0861, 10.8170, 12.7433",
    "growth_nist": "0.537229, 0.291468, 0.843730, 279.211, 132.845, 718.907, 153.316, 112.262",
    "growth_reliawiki": "0.614210, 0.392872, 0.811372, 45.8830, 30.7445, 84.7972, 34.1111, 23.8559",
}
USE_LIVES = {
    ("device_a", "lognormal"): (0.1, {"celsius": 10}, "60535.7"),
    ("ic_device", "lognormal"): (0.01, {"celsius": 100}, "1673958"),
    ("tantalum", "weibull"): (0.01, {"volts": 35, "celsius": 85}, "378547"),
}


def compare(source, case, printed, ours, relative=0):
    """Each figure agrees to one unit in its last printed place, or within `relative`."""
    texts, agrees = [], True
    for text, value in zip(printed.split(", "), ours, strict=True):
        decimals = len(text.partition(".")[2])
        agrees &= math.isclose(value, float(text), abs_tol=10**-decimals, rel_tol=relative)
        texts.append(f"{value:.{decimals}f}")
    return Check(source, case, printed, ", ".join(texts), agrees)


def values(figures):
    return [each["value"] for each in figures.values()]


def b10(fit):
    return fit["curves"][0]["b_lives"][1]["time"]


def checks(client, folder):
    def uploaded(name, **options):
        content = (folder / f"{name}.csv").read_bytes()
        return client.post("/v1/datasets", content=content, params=options).json()["id"]

    def result(name, distribution="weibull", options=None, **fields):
        body = {"dataset_id": uploaded(name, **options or {}), "distributions": [distribution]}
        return client.answer("/v1/fits/life", body | fields)

    def fit(*arguments, **fields):
        return result(*arguments, **fields)["fits"][0]

    yield from _one_distribution(result, fit)
    yield from _modes(result)
    yield from _accelerated(fit)
    yield from _strengths(client, uploaded)
    yield from _repairs(client, uploaded)
    body = {
        "dataset_id": uploaded("gaas_laser"),
        "failure_change": 10,
        "power": 1,
        "start_value": 0,
    }
    body |= {"distributions": ["lognormal"], "sampler": {"seed": 1, "draws": 10_000}}
    life = b10(client.result(client.submit("degradation", body)))
    case = "gaas_laser, lognormal, power 1: B10 and its lower bound, within 2%"
    yield compare("PyMC", case, "3788, 3225", [life["median"], life["lower"]], 0.02)


def _repairs(client, uploaded):
    def fit(name, **fields):
        return client.answer("/v1/fits/repairs", {"dataset_id": uploaded(name)} | fields)

    def statistics(found):
        return [each["statistic"] for each in found["tests"]]

    for name, printed in REPAIRS.items():
        law = fit(name, bounds="likelihood_ratio")["power_law"]
        ours = [law["scale"]["value"], *law["shape"].values(), law["log_likelihood"]]
        yield compare("scipy", f"{name}: scale, shape, its interval, log likelihood", printed, ours)
    for name, printed in TRENDS.items():
        case = f"{name}: Laplace, MIL-HDBK-189, Lewis-Robinson, Cramér-von Mises"
        yield compare("SMRD, scipy", case, printed, statistics(fit(name)))
    valves, cylinders = fit("valve_seats", horizons=[365]), fit("cylinders")
    means = [[p["mean"] for p in valves["mcf"] if p["time"] <= age][-1] for age in (400, 600, 653)]
    ours = [each[name] for each in means for name in ("value", "standard_error")]
    printed = "0.658537, 0.131842, 1.01426, 0.173844, 1.54269, 0.311656"
    yield compare("scipy", "valve_seats: mean and error at 400, 600, 653", printed, ours)
    ours = [*list(valves["forecasts"][0].values())[1:], statistics(valves)[-1]]
    yield compare(
        "scipy",
        "valve_seats: next 365 days, interval; test of differences",
        "44.0966, 26.0, 67.0, 2.59227",
        ours,
    )
    law = cylinders["gamma_factor"]
    ours = [
        law["scale"]["value"],
        law["shape"]["value"],
        law["variance"],
        statistics(cylinders)[-1],
    ]
    yield compare(
        "scipy",
        "cylinders, gamma factor: scale, shape, variance, test",
        "1424.71, 3.94525, 0.779285, 42.1358",
        ours,
    )
    for name, printed in GROWTH.items():
        found = fit(name, claim={"mtbf": 1, "confidence": 0.9})
        ours = [*found["power_law"]["shape"].values(), *found["current_mtbf"].values()]
        ours += [found["verdict"][each] for each in ("power_law_mtbf", "last_half_mtbf")]
        yield compare("scipy", f"{name}: shape, MTBF, their intervals; both bounds", printed, ours)


def _strengths(client, uploaded):
    def verdict(name, **fields):
        body = {"dataset_id": uploaded(name), "confidence": 0.95}
        return client.answer("/v1/verdicts/variables", body | fields)

    for source, name, distribution, printed in [
        ("scipy", "strength_18", "normal", "129.290, 120.355"),
        ("scipy", "strength_18", "lognormal", "129.667, 121.726"),
        ("scipy", "strength_18", "weibull", "125.734, 109.651"),
        ("CMH-17", "strength_batches", "normal", "63.2028, 34.5776"),
    ]:
        found = (verdict(name, distribution=distribution, reliability=p) for p in (0.9, 0.99))
        ours = [each["tolerance_limits"][0]["lower"] for each in found]
        yield compare(source, f"{name}, {distribution}: 90% and 99% limits", printed, ours)
    found = verdict("strength_18", distribution="normal", lower_limit=125)
    ours = [found["demonstrated_reliability"]]
    yield compare("scipy", "strength_18, normal: above 125", "0.963131", ours)


def _one_distribution(result, fit):
    for name, distribution, printed, source in FITS:
        found = fit(name, distribution)
        parameters = values(found["parameters"])
        if distribution == "loglogistic":
            parameters = [math.log(parameters[1]), 1 / parameters[0]]
        case = f"{name}, {distribution}: parameters, log likelihood"
        yield compare(source, case, printed, [*parameters, found["log_likelihood"]])
    found = fit("warranty_nevada_chart", options={"returns": "period_end"})
    ours = [*values(found["parameters"]), found["log_likelihood"]]
    yield compare(
        "scipy", "The same chart, returns at month end", "2.492775, 6.695053, -85.909170", ours
    )
    shape, _ = values(fit("power_transformer", options={"entry_time_column": "none"})["parameters"])
    yield compare("scipy", "power_transformer, entry left out: shape", "4.11912", [shape])
    found = fit("doa_truncated")
    shape, scale = values(found["parameters"])
    case = "doa_truncated: shape, ln scale, log likelihood"
    ours = [shape, math.log(scale), found["log_likelihood"]]
    yield compare("SMRD", case, "0.367944, 16.59787, -456.665101", ours)
    yield compare(
        "scipy", "ic_lfp1370: shape", "0.200", values(fit("ic_lfp1370")["parameters"])[:1]
    )
    failed = [1 - each["reliability"] for each in result("heat_exchanger_interval")["empirical"]]
    yield compare(
        "SMRD", "heat_exchanger_interval: Turnbull", "0.0133333, 0.0383756, 0.0582029", failed
    )
    for name, distribution, printed in B10_INTERVALS:
        ours = b10(fit(name, distribution, interval_level=0.95)).values()
        yield compare("scipy", f"{name}, {distribution}: B10, 95% interval", printed, ours)


def _modes(result):
    for name, each in MODES.items():
        found = result(name, split_by="mode", predict={"times": [100]})
        for part, printed in zip(found["parts"], each, strict=True):
            (own,) = part["fits"]
            ours = [*values(own["parameters"]), b10(own)["value"]]
            yield compare("SMRD", f"{name}, {part['name']}: shape, scale, B10", printed, ours)
    curve, pooled = (each["fits"][0]["curves"][0] for each in (found, result("device_g")))
    ours = [curve["mean_life"], curve["points"][0]["reliability"], pooled["mean_life"]]
    case = "device_g in series: mean, R(100); modes ignored: mean"
    yield compare("scipy", case, "196.008, 0.690929, 251.326", [each["value"] for each in ours])


def _accelerated(fit):
    for name, distribution, stresses, coefficients, rest in ACCELERATED:
        fraction, use, life = USE_LIVES.get((name, distribution), (0.1, {}, None))
        found = fit(
            name,
            distribution,
            {"covariate_columns": list(stresses)},
            stresses=stresses,
            predict={"covariates": [use], "b_lives": [fraction]},
        )
        ours = [found["coefficients"][each]["value"] for each in stresses]
        # The reference energies take 11605 for the reciprocal of Boltzmann's constant.
        yield compare("scipy", f"{name}, {distribution}: coefficients", coefficients, ours, 1e-4)
        first, second = values(found["parameters"])
        ours = [second if distribution == "lognormal" else 1 / first, found["log_likelihood"]]
        yield compare("scipy", "The same: sigma, log likelihood", rest, ours)
        if life:
            ours = [found["curves"][0]["b_lives"][0]["time"]["value"]]
            yield compare("SMRD", f"The same: B{100 * fraction:g} in use", life, ours)
