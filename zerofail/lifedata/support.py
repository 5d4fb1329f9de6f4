"""What the rows alone, with no distribution, say of a claim that a model would carry."""

from typing import NamedTuple

from scipy import special

from zerofail import wording
from zerofail.lifedata.kaplan_meier import effective_counts
from zerofail.lifedata.table import LifeTable
from zerofail.schema import Notice

# With fewer units than this, or so small a part of those needed to see one failure, the model does
# all the work; with the larger part, most of it.
_FEWEST_UNITS, _LEAST_PART, _THIN_PART = 3, 1e-3, 0.1


class Gap(NamedTuple):
    """A stretch between the data and a claim, which only the model spans."""

    sentence: str
    is_too_wide: bool
    """The claim is then a prediction."""


def gaps_before(table: LifeTable, life: float, reliability: float, unit: str | None) -> list[Gap]:
    """The table's times are at the claim's conditions. How far its end lies is judged elsewhere."""
    gaps, first = [], float(table.entries.min())
    if first:
        gaps.append(Gap(unwatched_sentence(first, unit, "model"), first >= life))
    if first >= life or table.times.max() < life / 2:
        return gaps
    units = int(table.counts[(table.times >= life / 2) & (table.entries < life)].sum())
    allowed = 1 - reliability
    if units < _FEWEST_UNITS or units * allowed < _THIN_PART:
        sentence = (
            f"The second half of the claimed life was watched on {wording.counted(units, 'unit')}, "
            f"too few to show 1 failure in {wording.roughly(1 / allowed)} without the model."
        )
        gaps.append(Gap(sentence, units < _FEWEST_UNITS or units * allowed < _LEAST_PART))
    return gaps


def unwatched_sentence(age: float, unit: str | None, speaker: str) -> str:
    return (
        f"No unit was watched before {wording.with_unit(wording.brief(age), unit)}, so the "
        f"{speaker} alone speaks for that time."
    )


def claim_objection(
    table: LifeTable, life: float, reliability: float, confidence: float
) -> Notice | None:
    """The binomial tail of the failures by the design life, which needs no shape."""
    failures, units = effective_counts(table, life)
    tail = special.betainc(failures, units - failures + 1, 1 - reliability) if failures else 1
    if tail >= min(1 - confidence, 0.5):
        return None
    seen = int(table.counts[table.failed & (table.times <= life)].sum())
    return claim_notice(
        f"{wording.counted(seen, 'failure')} by the design life "
        f"({wording.percent_about(failures / units)} of the units) would be unlikely at "
        f"{wording.percent(reliability)} reliability",
        tail,
    )


def claim_notice(finding: str, tail: float) -> Notice:
    detail = f"The data contradict the claim: {finding} ({wording.p_value(tail)})."
    return Notice(code="data_contradict_claim", detail=detail)
