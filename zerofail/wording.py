"""Numbers as they appear in statements, rounded in the direction that keeps a claim true."""

import math
import re
from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from functools import lru_cache
from typing import NamedTuple

_UP = Context(prec=5, rounding=ROUND_CEILING)
_DOWN_TO = {digits: Context(prec=digits, rounding=ROUND_FLOOR) for digits in range(3, 16)}
_NEAREST = Context(prec=4, rounding=ROUND_HALF_EVEN)

_ROUGH_UP = Context(prec=3, rounding=ROUND_CEILING)
_ROUGH = Context(prec=3, rounding=ROUND_HALF_EVEN)
_FORMULA_START = re.compile(r"""((?:^|[;\t\r\n])[\s"]*+)(?=[-=+@])""")


def _decimal(value: float) -> Decimal:
    return Decimal(repr(float(value)))


def _text(value: Decimal) -> str:
    value = value.normalize()
    return f"{value:,f}" if -7 < value.adjusted() < 16 else f"{value:e}"


def exact(value: float) -> str:
    return _text(_decimal(value))


def up(value: float) -> str:
    return _text(_UP.plus(_decimal(value)))


def down(value: float) -> str:
    return _text(_DOWN_TO[5].plus(_decimal(value)))


def brief(value: float) -> str:
    """Exact, unless that is long: a time at which something holds may be rounded down."""
    return text if len(text := exact(value)) <= 11 else down(value)


def nearly(value: float) -> str:
    """A length of test, without the digits that only a solver would give it."""
    return exact(value if value == round(value) else float(f"{value:.7g}"))


def to_resolution(value: float, resolution: float, rounding: str = ROUND_HALF_EVEN) -> str:
    """For a measurement, whose leading digits may say nothing of its precision."""
    digits = _decimal(value).adjusted() - _decimal(resolution).adjusted() + 1
    return _text(Context(prec=min(max(digits, 3), 15), rounding=rounding).plus(_decimal(value)))


def about(value: float) -> str:
    return _text(_NEAREST.plus(_decimal(value)))


def roughly(value: float) -> str:
    """For an estimate, whose further digits are noise."""
    return _text(_ROUGH.plus(_decimal(value)))


def roughly_down(value: float) -> str:
    return _text(_DOWN_TO[3].plus(_decimal(value)))


def percent_about(fraction: float) -> str:
    return f"{roughly(100 * fraction)}%"


def percent_up(fraction: float) -> str:
    return f"{_text(_ROUGH_UP.plus(_decimal(fraction)) * 100)}%"


class Style(NamedTuple):
    """How an estimate with an interval is shown."""

    rounding: str
    digits: int = 3
    is_percent: bool = False


LIFE, RELIABILITY = Style(ROUND_FLOOR), Style(ROUND_FLOOR, is_percent=True)
ESTIMATE, SHARE = Style(ROUND_HALF_EVEN), Style(ROUND_HALF_EVEN, is_percent=True)
PARAMETER = Style(ROUND_HALF_EVEN, digits=4)


def interval(
    value: float | None, lower: float | None, upper: float | None, style: Style, missing: str
) -> tuple[str, str, str]:
    """With enough digits to tell the three apart, and the ends rounded outwards."""
    digits = style.digits
    if lower is not None and upper is not None and lower < upper < math.inf:
        size, width = _decimal(max(-lower, upper)), _decimal(upper) - _decimal(lower)
        digits = max(digits, min(size.adjusted() - width.adjusted() + 2, 10))

    def shown(number: float | None, rounding: str) -> str:
        if number is None:
            return missing
        own = max(digits, _nines(number) + 2) if style == RELIABILITY else digits
        rounded = Context(prec=own, rounding=rounding).plus(_decimal(number))
        return f"{_text(rounded * 100)}%" if style.is_percent else _text(rounded)

    return shown(value, style.rounding), shown(lower, ROUND_FLOOR), shown(upper, ROUND_CEILING)


def _nines(fraction: float) -> int:
    return int(-math.log10(max(1 - fraction, 1e-13)))


def p_value(value: float) -> str:
    return f"p = {value:.2g}" if value >= 1e-4 else "p < 0.0001"


@lru_cache  # Nearly every request has 0.9, 0.95 or 0.99.
def percent(fraction: float) -> str:
    """A fraction that the caller gave, with all its digits."""
    return f"{_text(_decimal(fraction) * 100)}%"


def percent_down(fraction: float) -> str:
    """A demonstrated fraction, with enough digits to show how far it is from 100%."""
    return f"{_text(_DOWN_TO[max(3, _nines(fraction) + 2)].plus(_decimal(fraction)) * 100)}%"


def confidence(fraction: float) -> str:
    """An achieved confidence. Further nines would only be the model's."""
    if 0 < fraction < 1e-5:
        return "under 0.001%"
    return "over 99.999%" if fraction > 0.99999 else percent_down(fraction)


def b_life(fraction: float) -> str:
    return f"B{percent(fraction)[:-1]}"


def with_unit(number: str, unit: str | None) -> str:
    return f"{number} {unit or 'time units'}"


def exact_time(time: float, unit: str | None) -> str:
    return with_unit(exact(time), unit)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Sequence[object], most: int = 6) -> str:
    """'a, b and c', cut short when the list is long."""
    words = [str(item) for item in items[:most]]
    if len(items) > most:
        words.append(f"{len(items) - most:,} more")
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, it leaves a name or an "MTBF" further on as it is."""
    return text[:1].upper() + text[1:]


def quoted(names: Sequence[str], most: int = 6) -> str:
    return listed([f"'{name}'" for name in names], most)


def without_formulas(cell: str) -> str:
    """For a CSV file. A spreadsheet would run a cell that starts as a formula does. Where
    semicolons separate, it also starts a cell after each of them, quoted or not."""
    return _FORMULA_START.sub(r"\1'", cell)
