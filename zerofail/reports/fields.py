"""The fields of requests and results, named and rounded. Rounding never weakens a claim."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from pydantic import BaseModel

from zerofail import wording
from zerofail.analyses.models import Estimate
from zerofail.reports.tables import MISSING, Table, cut, interval, timed
from zerofail.schema import Request, Result

_SHOWN_ELSEWHERE = {"callback_url", "dataset_id", "verdict_request", *Result.model_fields} - {
    "time_unit",
    "outcome",
}
_LABELS = {
    "mtbf": "MTBF",
    "mtbfs": "MTBFs",
    "mle": "MLE",
    "mcse": "standard error",
    "ev": "(eV)",
    "sd": "deviation",
    "celsius": "temperature (°C)",
    **{name: name.title() for name in ("weibull", "arrhenius", "peck", "poisson", "lawson", "q10")},
}
_PHRASES = {
    "prior": "earlier evidence",
    "data": "life data",
    "plan": "agreed plan",
    "producer": "a good design",
    "predict": "asked for",
    "b_life": "B-life",
    "b_lives": "B-lives",
    "demonstrated_fit": "demonstrated failure rate (FIT)",
    "own_lower_mean_life": "lower bound on the mean life, from its own data",
    "fit": "failure rate (FIT)",
    "attribute": "pass/fail instead",
    "k": "factor k",
    "classical": "with no earlier evidence",
    "coffin_manson": "Coffin-Manson",
    "norris_landzberg": "Norris-Landzberg",
    "use_profile": "mission profile",
    "expert": "an expert's estimate",
    "subsystems": "tests of subsystems",
    "quantiles": "stated percentiles",
    "beta": "a beta distribution",
    "inverse_gamma": "an inverse gamma distribution",
}
# Fields whose text is one of our own words, and not the user's.
_CHOICES = {
    "kind",
    "of",
    "method",
    "split_by",
    "distributions",
    "distribution",
    "stresses",
    "law",
    "arrival",
    "ended",
    "outcome",
    "bounds",
    "model",
    "scale",
}
_GIVEN_FRACTIONS = {
    *("reliability", "confidence", "probability", "risk", "weight", "low", "likely", "high"),
    *("credible_level", "interval_level", "true_reliabilities", "b_lives"),
}
_THE_TEST = {
    "outcome",
    "sample_size",
    "test_time",
    "total_time",
    "allowed_failures",
    "components",
    "k",
}
_AS_IN_STATEMENTS: dict[str, Callable[[float], str]] = {
    "prior_share": "{:.0%}".format,
    "achieved_confidence": wording.confidence,
    "expected_at_producer": wording.roughly,
    "expected_at_claim": wording.roughly,
    "own_lower_mean_life": wording.roughly_down,
}
# A number with more digits than the first was computed, and is shown with the second.
_MOST_TYPED_DIGITS, _COMPUTED_DIGITS = 13, 7
_TIMES = {"time", "life", "mtbf", "scale", "run", "mle"}
_FRACTIONS = {"reliability", "confidence", "probability", "assurance", "share"}
_ROUNDED_UP = {"time", "cost", "failures", "duration", "gap"}


def _words(name: str) -> str:
    return _PHRASES.get(name) or " ".join(_LABELS.get(word, word) for word in name.split("_"))


def label(name: str) -> str:
    return _words(name)[0].upper() + _words(name)[1:]


def given(name: str, value: Any) -> str:
    """An input as it was typed, with all its digits."""
    match value:
        case None:
            return MISSING
        case int() if name == "unit":
            return str(value)
        case bool():
            return "yes" if value else "no"
        case float() if float(f"{value:.{_MOST_TYPED_DIGITS}g}") != value:
            return _computed(name, value)
        case float() | int() if name in _GIVEN_FRACTIONS:
            return wording.percent(value)
        case float() | int():
            return f"{value:,}" if isinstance(value, int) else wording.exact(value)
        case BaseModel():
            parts = ((key, given(key, item)) for key, item in value if item is not None)
            return ", ".join(
                text if key == "kind" else f"{_words(key)} {text}" for key, text in parts
            )
        case dict():  # Its keys are the user's own names.
            return ", ".join(f"{key}: {given(name, item)}" for key, item in value.items())
        case [low, high] if name.endswith(("_range", "_ranges")):
            return f"{given(name, low)} to {given(name, high)}"
        case list():
            more = f"; and {len(value) - 40:,} more" if len(value) > 40 else ""
            texts = ((given(name, item), isinstance(item, list)) for item in value[:40])
            return "; ".join(f"[{text}]" if is_list else text for text, is_list in texts) + more
    return _words(value) if name in _CHOICES else str(value)


def _computed(name: str, value: float) -> str:
    """An input that nobody typed, such as the test time that a plan solved for."""
    if name in _GIVEN_FRACTIONS:
        return f"about {wording.percent_down(value)}"
    return f"about {wording.exact(float(f'{value:.{_COMPUTED_DIGITS}g}'))}"


def outcome_phrase(result: Result) -> str:
    return _words(result.outcome) if result.outcome else "no claim was made"


def shown(name: str, value: Any) -> str:
    """A result's figure, rounded by what its name says that it is."""
    if isinstance(value, Estimate):
        return interval(value, wording.ESTIMATE)
    if not isinstance(value, float):
        return given(name, value) if value != [] else "none"
    words = name.split("_")
    if name in _AS_IN_STATEMENTS:
        return _AS_IN_STATEMENTS[name](value)
    if words[-1] in _FRACTIONS or (words[0] == "confidence" and words[-1] != "mcse"):
        return wording.percent_down(value)
    if name in ("demonstrated_fit", "fit", "k"):
        return wording.up(value)
    if "risk" in words:
        return wording.percent_up(value)
    if words[-1] in _ROUNDED_UP or words[0] == "longest":
        return wording.up(value)
    return wording.down(value) if words[-1] in _TIMES else wording.about(value)


def leaves(model: BaseModel, path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Any]]:
    for name, value in model:
        if value is None or name == "file" or (not path and name in _SHOWN_ELSEWHERE):
            continue
        if isinstance(value, BaseModel) and name != "system" and not isinstance(value, Estimate):
            yield from leaves(value, (*path, name))
        else:
            yield (*path, name), value


def title(path: Sequence[str], unit: str | None = None) -> str:
    text = ": ".join([label(path[0]), *(_words(name) for name in path[1:] if name != "kind")])
    is_time = path[-1].split("_")[-1] in _TIMES and path[0] != "costs"
    return timed(text, unit if is_time else None)


def is_records(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], BaseModel)


def records(
    caption: str,
    items: Sequence[BaseModel],
    unit: str | None,
    show: Callable[[str, Any], str] = shown,
    omit: Sequence[str] = (),
    most: int = 200,
) -> Table:
    first = items[:most]
    names = [
        name
        for name in type(items[0]).model_fields
        if name not in omit and any(getattr(item, name) is not None for item in first)
    ]
    rows = [[show(name, getattr(item, name)) for name in names] for item in first]
    return cut(caption, [title([name], unit) for name in names], rows, len(items), most)


def figures(result: Result, request: Request, omit: Sequence[str] = ()) -> Table:
    """A result's single figures: the test itself first, and no other input repeated."""
    lines = []
    for path, value in sorted(leaves(result), key=lambda leaf: leaf[0][0] not in _THE_TEST):
        is_input = len(path) == 1 and getattr(request, path[0], None) == value
        is_hidden = (
            path[0] in ("time_unit", "solved_for", "evaluated", "demonstrated", *omit)
            or value == {}
        )
        if not (is_hidden or is_records(value) or (is_input and path[0] not in _THE_TEST)):
            lines.append(
                [
                    title(path, result.time_unit),
                    given(path[-1], value) if is_input else shown(path[-1], value),
                ]
            )
    return Table("", [], lines)
