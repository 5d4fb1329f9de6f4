"""Every case, under the title of its table."""

from studies.coverage import fits, life_models, lots, mixtures, proofs, systems

TABLES = {
    "Lives": mixtures.CASES,
    "Width": [mixtures.WIDTH],
    "Life fits": fits.CASES,
    "Life model": life_models.BOUNDS,
    "Forecasts and plans": life_models.USES,
    "Systems": systems.CASES,
    "One lot among six": lots.CASES,
    "Proofs": proofs.CASES,
}
CASES = {case.name: case for cases in TABLES.values() for case in cases}
