"""Which units failed. A column whose codes could mean either is refused, never guessed."""

import re
from dataclasses import dataclass, field

from zerofail import wording
from zerofail.errors import InputError
from zerofail.lifedata.files.cells import Cell, Column, key_of, text_of
from zerofail.lifedata.files.vocabulary import Role, role_of
from zerofail.schema import Notice

FAILURES = set(
    """f fail failed failure failures broken dead uncensored exact ausfall ausgefallen bruch n.i.o.
    défaillant panne 고장 불합격""".split()
)
SURVIVALS = {"right censored", "right-censored", "not failed", "no failure"} | set(
    """s suspended suspension suspensions susp c censored right survived survivor survivors running
    working unfailed runout run-out ok p pass passed intakt zensiert durchläufer i.o.
    censuré suspendu 정상 중단 합격""".split()
)
_TRUE = {"1", "true", "t", "yes", "y", "wahr", "ja", "vrai", "oui"}
_FALSE = {"0", "false", "no", "n", "falsch", "nein", "faux", "non"}


@dataclass(frozen=True)
class Status:
    failed: list[bool]
    failed_values: list[str] = field(default_factory=list)
    survived_values: list[str] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)


def _code_of(cell: Cell) -> str:
    return re.sub(r"(?<=\d)[.,]0+$", "", key_of(cell))


def looks_like_status(column: Column) -> bool:
    """Whether leaving this column unread might turn survivors into failures."""
    codes = {_code_of(cell) for cell in column.distinct()[:50]}
    is_flag = len(codes) == 2 and (codes <= _TRUE | _FALSE | {"2", "-1", "x", "+", "*", ""})
    return (
        is_flag
        or codes == {"0"}
        or bool(codes & (FAILURES | SURVIVALS) - {"c", "f", "p", "right"})
        or codes in ({"c", "f"}, {"f", "p"})
    )


def status_of(column: Column, failed_value: str | None) -> Status:
    codes = {cell: _code_of(cell) for cell in column.distinct()}
    for cell in (cell for cell, code in codes.items() if not code):
        raise column.refusal_of(cell, "does not say whether the unit failed. Fill it in.")
    for cell in (cell for cell, code in codes.items() if re.match("left|interval", code)):
        raise column.refusal_of(
            cell,
            "is a failure of unknown time. Mark it F, with a last_inspected column: 0 if it was "
            "never seen working.",
        )
    failed_value = failed_value or _declared_in(column.name)
    if failed_value is None:
        failing, warnings = _self_evident(column, codes), list[Notice]()
    else:
        failing, warnings = _as_told(column, set(codes.values()), _code_of(failed_value))
    values = {code: text_of(cell)[:60] for cell, code in codes.items()}
    return Status(
        [codes[cell] in failing for cell in column.cells],
        [value for code, value in values.items() if code in failing],
        [value for code, value in values.items() if code not in failing][:50],
        warnings,
    )


def _declared_in(header: str) -> str | None:
    """The code in a header such as "Status (1 = failed)"."""
    pairs = re.findall(r"(\w+) ?= ?(\w+)", key_of(header))
    codes = [
        first if second in FAILURES else second
        for first, second in pairs
        if {first, second} & FAILURES
    ]
    return codes[0] if len(codes) == 1 else None


def _self_evident(column: Column, codes: dict[Cell, str]) -> set[str]:
    """The codes that mean a failure."""
    role, found = role_of(column.name), set(codes.values())
    words, flags = FAILURES | SURVIVALS, _TRUE | _FALSE | {"f"}
    # F is also R's FALSE; and beside S, C may mean "complete".
    if found <= words and found != {"c", "s"} and (found != {"f"} or role is not Role.FAILED):
        return FAILURES
    if (
        found <= flags
        and found != {"f"}
        and ("f" not in found or "t" in found)
        and role in (Role.FAILED, Role.CENSORED)
    ):
        return _TRUE if role is Role.FAILED else flags - _TRUE
    usual = words if len(found & words) > len(found & flags - {"f"}) else flags
    for cell in (cell for cell, code in codes.items() if code not in usual):
        raise column.refusal_of(
            cell,
            "is not a status like F or S, or 0 or 1. Correct it, or set failed_value to the "
            "status that means a failure.",
            "failed_value",
        )
    raise InputError(
        f"Under '{column.name}', {wording.quoted(sorted(found))} mean opposite things in different "
        "tools. Set failed_value to the value that means a failure.",
        "/failed_value",
    )


def _as_told(column: Column, found: set[str], told: str) -> tuple[set[str], list[Notice]]:
    failing = next((same for same in (FAILURES, _TRUE, _FALSE) if told in same), {told})
    others = sorted(code[:60] for code in found - failing)
    if len(others) > 1 and not found & failing:
        raise InputError(
            f"No cell under '{column.name}' is '{told}'. Its values are {wording.quoted(others)}.",
            "/failed_value",
        )
    if found & failing and (len(others) <= 1 or set(others) <= SURVIVALS):
        return failing, []
    detail = (
        f"Under '{column.name}', {wording.quoted(others)} counted as survivors, being other than "
        f"'{told}'."
    )
    return failing, [Notice(code="counted_as_survivors", detail=detail)]
