"""Claims on a system from tests of its parts, beside Lindstrom and Madden's bound."""

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import stats

from harness.simulate import rows_of
from studies.coverage.claims import MOST_FALSE
from studies.coverage.scoring import Case, Score, error
from zerofail import SystemVerdictRequest, judge_system

LIFE, SHAPE, JUST_FALSE, TRUE, MOST_LOST = 1000, 2, 0.97, 2.5, 0.03


class Part(NamedTuple):
    unreliability: float
    """Of one copy."""
    tested: int
    test_time: float | None = None
    """None for trials."""
    quantity: int = 1
    k: int = 1

    @property
    def reliability(self):
        return stats.binom.sf(self.k - 1, self.quantity, 1 - self.unreliability)

    def lives(self, rng, size):
        return LIFE * (rng.exponential(size=size) / -np.log1p(-self.unreliability)) ** (1 / SHAPE)


def lindstrom_madden(counts):
    """The system's estimate, taken as if it came from the fewest trials that any part had."""
    trials, failures = np.array(counts, dtype=float).T
    successes = trials.min() * np.prod(1 - failures / trials)
    return stats.beta.ppf(0.1, successes, trials.min() - successes + 1) if successes else 0


def replicate(parts, rng, systems=0, unlisted=0.0, is_named=True, **fields):
    sent, rows, counts = [], [], []
    for number, part in enumerate(parts):
        lives, own = part.lives(rng, part.tested), {"name": str(number), "k": part.k}
        failures = int((lives < LIFE).sum())
        if part.test_time:
            rows += [row | {"group": own["name"]} for row in rows_of(lives, part.test_time)]
        evidence = (
            {"shape": SHAPE} if part.test_time else {"trials": part.tested, "failures": failures}
        )
        sent.append(own | {"quantity": part.quantity} | evidence)
        counts.append([part.tested, failures])
    every = [*parts, *([Part(unlisted, 0)] if unlisted else [])]
    ends = np.array(
        [np.sort(each.lives(rng, (systems, each.quantity)))[:, -each.k] for each in every]
    )
    for time, cause in zip(ends.min(axis=0).tolist(), ends.argmin(axis=0).tolist(), strict=True):
        row = {"group": "system", "time": min(time, LIFE), "failed": time < LIFE}
        is_known = row["failed"] and is_named and cause < len(parts)
        rows.append(row | ({"mode": str(cause)} if is_known else {}))
        for number, count in enumerate(counts):
            count[0] += not row["failed"] or cause == number
            count[1] += row["failed"] and cause == number
    failing = 1 - np.prod([each.reliability for each in every])
    false, true = (
        judge_system(
            SystemVerdictRequest(
                parts=sent,
                data=rows or None,
                design_life=LIFE,
                reliability=1 - failing * ratio,
                confidence=0.9,
                **fields,
            )
        ).demonstrated
        for ratio in (JUST_FALSE, TRUE)
    )
    found = [
        error("False claim passes", false, MOST_FALSE),
        Score("True claim passes", true, target=None),
    ]
    is_countable = all(each.quantity == 1 and (each.test_time or LIFE) >= LIFE for each in parts)
    if is_countable and is_named and not unlisted:
        theirs = bool(lindstrom_madden(counts) >= 1 - failing * TRUE)
        found.append(Score("By Lindstrom and Madden", theirs, target=None))
        found.append(error("Power lost", int(theirs) - true, MOST_LOST))
    return found


FIVE, UNEVEN = [Part(0.02, 40)] * 5, [Part(0.01, 30), Part(0.03, 100), Part(0.05, 300)]
WEAK = [Part(0.1, 30), Part(0.001, 200), Part(0.001, 200)]
LIVES = [Part(0.04, 40, 1000), Part(0.03, 15, 2000), Part(0.03, 60)]
PAIR = Part(0.25, 20, quantity=2)
LISTED = {"listed_parts_only": True}
_DESIGNS = {
    "5 like parts, 40 trials each": (FIVE, {}),
    "20 like parts, 60 trials each": ([Part(0.005, 60)] * 20, {}),
    "3 parts, the worst tested most": (UNEVEN, {}),
    "3 parts, the worst tested least": (WEAK, {}),
    "2 parts by lives, and 1 by trials": (LIVES, {}),
    "A part by short lives, in 4 copies": ([Part(0.025, 500, 600, 4, 4), Part(0.01, 80)], {}),
    "A redundant pair, and a part": ([PAIR, Part(0.04, 50)], {}),
    "2 out of 3, by lives, and a pair": ([Part(0.15, 25, 1500, 3, 2), PAIR], {}),
    "5 like parts and 20 systems, the list agreed": (FIVE, {"systems": 20} | LISTED),
    "Lives and 20 systems, the list agreed": (LIVES, {"systems": 20} | LISTED),
    "5 like parts and 20 systems": (FIVE, {"systems": 20}),
    "Lives and 60 systems": (LIVES, {"systems": 60}),
    "5 like parts and 40 systems, causes not named": (FIVE, {"systems": 40, "is_named": False}),
    "A redundant pair, a part and 40 systems": ([PAIR, Part(0.04, 50)], {"systems": 40}),
    "Half the failures unlisted, 10 systems": (
        [Part(0.01, 100)] * 5,
        {"systems": 10, "unlisted": 0.05},
    ),
    "Half the failures unlisted, 40 systems": (
        [Part(0.01, 100)] * 5,
        {"systems": 40, "unlisted": 0.05},
    ),
    "Nearly all unlisted, 25 systems": ([Part(0.001, 100)] * 5, {"systems": 25, "unlisted": 0.1}),
}
CASES = [
    Case(name, partial(replicate, parts, **fields), 1000)
    for name, (parts, fields) in _DESIGNS.items()
]
