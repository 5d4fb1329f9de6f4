"""Every case, under the title of its table."""

from studies.coverage import (
    claims,
    degradation,
    fits,
    job_claims,
    life_models,
    lots,
    measured,
    mixtures,
    repairs,
    systems,
    verdicts,
)

TABLES = {
    "Lives": mixtures.CASES,
    "Width": [mixtures.WIDTH],
    "Life fits": fits.CASES,
    "Life model": life_models.BOUNDS,
    "Forecasts and plans": life_models.USES,
    "Systems": systems.CASES,
    "One lot among six": lots.CASES,
    "Claims by a fit": claims.FITS,
    "Claims by a verdict": verdicts.CASES,
    "Claims by a job": job_claims.CASES,
    "Top-up plans": job_claims.TOP_UPS,
    "Measured values": measured.CASES,
    "Degradation": degradation.CASES,
    "Repairs": repairs.CASES,
}
CASES = {case.name: case for cases in TABLES.values() for case in cases}
