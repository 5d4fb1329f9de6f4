"""Each release's warnings and refusals, replayed through the library's public functions.

Each file in tests/support/released/ was recorded from that release, and is never made again. It has
every warning code in the release's source and its commands. It also has, for each plan, verdict,
fit and file, the smallest request of the release's own tests that drew each warning or refusal.
"""

import base64
import json
from pathlib import Path
from typing import get_type_hints

import pytest

import zerofail
from tests.support.releases import differences, recorded
from zerofail.warning_codes import REGISTRY

RELEASES = recorded()
CALLS = {
    f"{version} {call['name']}": call
    for version, release in RELEASES.items()
    for call in release["calls"]
}

UNFINISHED = (
    "An agreed plan is undecided until it has been run. What remains is the rest of that plan, "
    "which is no extension and adds no risk."
)
NO_USE_CONDITIONS = "0.2.0 did not say that the curves were at the data's mean stress."
FALSE_ALARMS = "The critical distance of poor_fit is 1.2, as 1.1 rejected true models too often."
PARTLY_CREDITED = (
    "Earlier tests that contradict the shape keep their failures, and the part of their running "
    "that does not contradict it."
)
# For each call that is meant to differ: why, and every place where it does.
INTENDED = {
    "0.1.0 judge_weibull no_survivors": (
        "0.1.0 held a claim neither to the failures nor to the length of the test.",
        "warnings/data_contradict_claim warnings/shape_sensitive",
    ),
    "0.1.0 judge_weibull plan_incomplete": (UNFINISHED, "further_test_time"),
    "0.1.0 judge_weibull prior_against_claim": (
        "0.1.0 did not say that a test of 500 lives leans on the shape.",
        "warnings/shape_sensitive",
    ),
    "0.1.0 read_life_data refused:invalid-input:/status_column": (
        "A column of F and S is read as the status under any heading.",
        "refusal pointer",
    ),
    "0.2.0 fit_life poor_fit": (FALSE_ALARMS, "warnings/poor_fit"),
    "0.2.0 fit_life shape_varies_with_stress": (
        f"{FALSE_ALARMS} {NO_USE_CONDITIONS}",
        "warnings/poor_fit warnings/use_conditions_missing",
    ),
    "0.2.0 fit_life stress_law_rejected": (NO_USE_CONDITIONS, "warnings/use_conditions_missing"),
    "0.2.0 judge_mtbf plan_incomplete": (UNFINISHED, "further_time consumer_risk_with_extension"),
    "0.2.0 judge_weibull plan_incomplete": (
        UNFINISHED,
        "further_test_time consumer_risk_with_extension",
    ),
    "0.2.0 judge_weibull data_contradict_prior": (
        f"{PARTLY_CREDITED} Their failures count against the claim, so no running is offered.",
        "warnings/data_contradict_claim warnings/gap_too_wide warnings/prior_against_claim "
        "achieved_confidence demonstrated_reliability further_test_time "
        "consumer_risk_with_extension prior prior_share confidence_without_prior",
    ),
    "0.3.0 judge_weibull data_contradict_prior": (
        PARTLY_CREDITED,
        "warnings/shape_sensitive warnings/prior_against_claim achieved_confidence "
        "demonstrated_reliability prior prior_share confidence_without_prior",
    ),
    "0.2.0 plan_weibull data_contradict_shape": (
        PARTLY_CREDITED,
        "warnings/data_contradict_shape warnings/prior_sufficient warnings/data_contradict_prior "
        "warnings/prior_against_claim sample_size achieved_confidence assurance prior/b "
        "prior_share confidence_without_prior",
    ),
    "0.3.0 plan_weibull data_contradict_shape": (
        PARTLY_CREDITED,
        "warnings/prior_against_claim achieved_confidence assurance prior_share sample_size prior "
        "confidence_without_prior verdict_request/body/plan/sample_size classical",
    ),
    "0.3.0 read_life_data gearmotor_endurance": (
        "An upload keeps its serial numbers.",
        "reading/ignored_columns reading/unit_column",
    ),
}
INTENDED |= {
    f"{version} plan_{plan} prior_{code}": (
        "A prior that is a belief cannot stand in for a test. The plan's figures are the same.",
        f"warnings/belief_carries_claim {outcome}",
    )
    for version, outcome in [("0.1.0", ""), ("0.2.0", ""), ("0.3.0", "outcome")]
    for plan in ("failure_free", "mtbf", "redundancy", "weibull")
    for code in ("dominates", "sufficient")
}
INTENDED |= {
    f"{version} read_life_data durations_in_hours": (
        "Durations were read in hours, and now the reading says so.",
        "reading/time_unit",
    )
    for version in RELEASES
}
# Nothing gives these any more, and stored results still carry them.
RETIRED = {"induced_prior_too_narrow": "Since 0.2.0 a redundant parent's band keeps its width."}
# The source builds these from their parts. The last test draws each.
BUILT = {"blank_means_failure", "blank_means_survivor", "group_ignored"}


def answer_to(name, sent):
    function = getattr(zerofail, name)
    if name == "read_life_data":
        arguments = [base64.b64decode(sent["content"]), zerofail.ReadingOptions(**sent["options"])]
    else:
        arguments = [get_type_hints(function)["request"].model_validate_json(json.dumps(sent))]
    try:
        return json.loads(function(*arguments).model_dump_json())
    except zerofail.InputError as error:
        return {"refusal": error.code, "pointer": error.pointer}


@pytest.mark.parametrize("name", sorted({*CALLS, *INTENDED}))
def test_a_request_draws_the_same_answer_and_warnings_or_the_same_refusal(name):
    call, (_, places) = CALLS[name], INTENDED.get(name, ("", ""))
    now = answer_to(call["function"], call["request"])
    found = dict(differences(call["answer"], now, lambda _: 1e-9))
    assert set(found) == {f"/{place}" for place in places.split()}, found


@pytest.mark.parametrize("version", RELEASES)
def test_every_code_is_registered_and_still_stands_in_the_source(version):
    codes, package = set(RELEASES[version]["warning_codes"]), Path(zerofail.__file__).parent
    assert codes <= set(REGISTRY)
    paths = [*package.rglob("*.py"), *package.with_name("service").rglob("*.py")]
    source = "".join(path.read_text() for path in paths if path.stem != "warning_codes")
    assert {code for code in codes if f'"{code}"' not in source} - BUILT == codes & set(RETIRED)


def test_the_codes_that_are_built_from_parts_keep_their_names():
    rows = [{"time": 5, "failed": False, "group": name} for name in "ab"]
    claim = {"design_life": 5, "reliability": 0.5, "confidence": 0.5, "shape": 1}
    results = [
        zerofail.judge_weibull(zerofail.WeibullVerdictRequest(data=rows, **claim)),
        zerofail.read_life_data(b"hours,suspended\n5,\n7,\n9,x\n"),
        zerofail.read_life_data(b"hours,failed\n5,x\n7,\n9,\n"),
    ]
    assert {warning.code for each in results for warning in each.warnings} >= BUILT
