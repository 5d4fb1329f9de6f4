"""Every case, under the title of its table."""

from studies.coverage import (
    claims,
    degradation,
    degradation_claims,
    fits,
    job_claims,
    life_models,
    lots,
    measured,
    mixtures,
    parts,
    repairs,
    systems,
    verdicts,
)
from studies.coverage.scoring import tally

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
    "Claims on a system": parts.CASES,
    "Measured values": measured.CASES,
    "Upper limits": measured.UPPER_LIMITS,
    "Degradation": degradation.CASES,
    "Claims by degradation": degradation_claims.CASES,
    "Repairs": repairs.CASES,
}
CASES = {case.name: case for cases in TABLES.values() for case in cases}


def tally_named(replicates, name):
    """A figure that under half of the replicates have is too rare to judge."""
    replicates = replicates or CASES[name].replicates
    return {
        each.figure: each for each in tally(CASES[name], replicates) if 2 * each.count >= replicates
    }
