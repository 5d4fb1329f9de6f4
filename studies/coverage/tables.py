"""Every case, under the title of its table."""

from studies.coverage import fits, lots, mixtures, proofs, systems

TABLES = {
    "Lives": mixtures.CASES,
    "Width": [mixtures.WIDTH],
    "Life fits": fits.CASES,
    "Systems": systems.CASES,
    "One lot among six": lots.CASES,
    "Proofs": proofs.CASES,
}
CASES = {case.name: case for cases in TABLES.values() for case in cases}
