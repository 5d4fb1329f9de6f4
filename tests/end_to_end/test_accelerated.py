"""Accelerated tests over HTTP: the reference figures, their reports and their refusals."""

import pytest

from tests.support.asking import claim_of, survivors

HEAT = {"kind": "arrhenius", "activation_energy_ev": 0.7}
SPECTRUM = [
    {"share": share, "use_celsius": celsius}
    for share, celsius in zip((480, 1600, 5200, 640, 80), (-40, 23, 40, 75, 80), strict=True)
]
PLAN = claim_of(8000, 0.9, shape=2, sample_size=9)
LOTS = {
    "data": survivors(1000, 40, covariates={"oven": 125})
    + survivors(1000, 80, covariates={"oven": 85}),
    "acceleration_model": HEAT | {"use_celsius": 55},
    "stress_covariates": {"test_celsius": "oven"},
}


def test_the_reference_figures(client):
    def factor(**fields):
        body = PLAN | {"acceleration_model": HEAT | fields}
        return client.answer("/v1/plans/weibull", body)["acceleration_factor"]

    assert factor(use_celsius=90, test_celsius=150) == pytest.approx(23.8487, abs=5e-5)
    profile = {"use_profile": SPECTRUM, "test_celsius": 80}
    assert 8000 / factor(**profile) == pytest.approx(834.484, abs=5e-4)
    assert 8000 / factor(**profile, activation_energy_ev=0.45) == pytest.approx(1477.21, abs=5e-3)
    lots = client.answer("/v1/verdicts/weibull", claim_of(87_600, 0.99, shape=1) | LOTS)
    assert lots["achieved_confidence"] == pytest.approx(0.349, abs=5e-4)
    mtbf = client.answer("/v1/verdicts/mtbf", {"confidence": 0.8, "total_time": 920, "failures": 7})
    assert [f"{each:.4g}" for each in mtbf["interval"].values()] == ["78.16", "236.2"]


COMBINED = {
    "kind": "combined",
    "use_profile": SPECTRUM,
    "models": [
        HEAT | {"test_celsius": 80},
        {"kind": "inverse_power", "exponent": 3, "use_stress": 5, "test_stress": 7.25},
    ],
}


@pytest.mark.parametrize(
    ("path", "body", "shown"),
    [
        ("plans/weibull", PLAN | {"acceleration_model": COMBINED}, "test stress 7.25"),
        ("verdicts/mtbf", LOTS | {"confidence": 0.6, "time_unit": "h"}, "(FIT)"),
        (
            "verdicts/weibull",
            LOTS | {"confidence": 0.9, "design_life": 9000, "shape": 1},
            "oven: 125",
        ),
    ],
)
def test_reports_show_the_conditions(client, path, body, shown):
    response = client.post(f"/v1/{path}?format=html", json=body)
    assert response.status_code == 200
    assert shown in response.text


def test_an_uploaded_file_gives_each_row_its_stress(client):
    file = b"time,status,count,oven\n1000,S,40,125\n1000,S,80,85\n400,F,1,125\n"
    uploaded = client.post("/v1/datasets?covariate_columns=oven", content=file).json()
    body = LOTS | {"confidence": 0.6, "data": None, "dataset_id": uploaded["id"]}
    verdict = client.answer("/v1/verdicts/mtbf", body)
    assert (verdict["total_time"], len(verdict["acceleration_factors"])) == (120_400, 2)


@pytest.mark.parametrize(
    ("change", "pointer"),
    [
        ({"data": LOTS["data"] + survivors(5, 1)}, "/data/2/covariates"),
        (
            {"acceleration_model": HEAT | {"use_profile": [*SPECTRUM, {"share": 1}]}},
            "/acceleration_model/use_profile/5/use_celsius",
        ),
    ],
)
def test_refusals_point_at_the_fault(client, change, pointer):
    response = client.post("/v1/verdicts/mtbf", json=LOTS | {"confidence": 0.6} | change)
    assert response.status_code == 422
    assert response.json()["errors"][0]["pointer"].endswith(pointer)
