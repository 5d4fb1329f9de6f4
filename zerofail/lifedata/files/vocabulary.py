"""The column names that Weibull++, Minitab, lifelines, R and people use."""

import re
from enum import Enum, auto

from zerofail.lifedata.files.cells import Cell, key_of, text_of


class Role(Enum):
    TIME = auto()
    LAST_INSPECTED = auto()
    LOWER = auto()
    UPPER = auto()
    START = auto()
    """A date or the lower end of an interval: the cells tell which."""
    END = auto()
    START_DATE = auto()
    END_DATE = auto()
    FAILED = auto()
    """A flag that is true for a failure."""
    CENSORED = auto()
    STATUS = auto()
    """A flag here means opposite things in different tools."""
    COUNT = auto()
    GROUP = auto()
    ENTRY = auto()
    """The age at which observation began: left truncation."""


_UNIT_SPELLINGS = [
    "h hr hrs hour hours std stunden heures horas 시간",
    "min mins minute minutes",
    "s sec secs second seconds",
    "d day days tage jours",
    "week weeks",
    "month months",
    "y yr yrs year years",
    "km kilometers kilometres",
    "mi miles",
    "cycle cycles zyklen lastwechsel",
    "kcycles",
    "revolutions revs",
    "operations",
]
# From each spelling of a unit to its first.
UNITS = {word: words.split()[0] for words in _UNIT_SPELLINGS for word in words.split()}
# Alone, these head a calendar or an index more often than an age.
_NOT_AGES = {
    "hour",
    "minute",
    "second",
    "day",
    "week",
    "month",
    "year",
    "yr",
    "min",
    "std",
    "cycle",
}
_COUNT_UNITS = {"", "-", "#", "n", "pcs", "units", "ea", "stk", "개", "대"}
# Names are compared without spaces or punctuation.
_NAMES = {
    Role.TIME: """time times ttf tbf timetofailure timetofail timetofors timetoevent failuretime
        failuretimes failtime timefailed timeatfailure timebetweenfailures stateendtime duration
        durations life lifetime lifetimes age ageatfailure runtime runningtime operatingtime
        testtime servicetime timeinservice timeontest elapsedtime survivaltime eventtime distance
        mileage odometer tofailure atfailure operating zeit laufzeit lebensdauer temps durée tiempo
        futime survtime failedat runhrs standzeit betriebsstunden kilometerstand
        시간 고장시간 수명 사용시간 시험시간""",
    Role.LAST_INSPECTED: "lastinspected lastinspection lastinspectedtime lastinspectiontime",
    Role.LOWER: "lower timelower lowertime lowerbound left timeleft intervalstart",
    Role.UPPER: "upper timeupper uppertime upperbound right timeright intervalend",
    Role.START: "start starttime timestart from begin installed",
    Role.END: "end endtime timeend to stop removed",
    Role.START_DATE: """startdate datestart installdate installationdate dateinstalled
        inservicedate dateinservice begindate 시작일""",
    Role.END_DATE: "enddate dateend stopdate failuredate datefailed removaldate dateremoved 종료일",
    Role.FAILED: """event e failed failure fail isfailed isfailure observed eventobserved
        failureflag ausfall ausgefallen panne défaillant 고장 고장여부""",
    Role.CENSORED: """censored iscensored rightcensored suspended issuspended suspension survived
        zensiert censuré""",
    Role.STATUS: """status state censor cens censoring censorcode censorflag censoringindicator
        censorindicator statefors fors forc fs fc result outcome delta eventtype failurestatus
        passfail censoringtype censortype zustand befund ergebnis état estado 상태 결과""",
    Role.COUNT: """count counts n qty quantity frequency freq numberinstate numberofunits noofunits
        units unitcount samples samplesize pcs weights anzahl menge stück stückzahl nombre quantité
        effectif 수량 개수 시료수 대수""",
    Role.GROUP: """group groupname population element subsetid subsetid1 subset
        gruppe groupe grupo 그룹""",
    Role.ENTRY: "entry entrytime entryage truncation",
}
_ROLES = {name: role for role, names in _NAMES.items() for name in names.split()}
_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]")


def words_of(name: Cell) -> list[str]:
    return re.findall(r"[^\W_]+", _BRACKETS.sub(" ", key_of(name)))


def role_of(name: Cell) -> Role | None:
    """What is in brackets can overrule a name: N (rpm) is no count, and T (K) no time."""
    if not isinstance(name, str) or len(name) > 200:
        return None
    words = words_of(name)
    remark = " ".join(_BRACKETS.findall(key_of(name))).strip()
    role = _ROLES.get("".join(words))
    if role is Role.COUNT and remark not in _COUNT_UNITS:
        return None
    if role in (Role.FAILED, Role.CENSORED) and "=" in remark:
        return Role.STATUS
    if role:
        return role
    if words == ["t"]:
        return Role.TIME if not remark or remark in UNITS else None
    if len(words) == 1 and words[0] in UNITS:
        return Role.TIME if len(words[0]) > 1 and words[0] not in _NOT_AGES else None
    kept = [word for word in words if word not in UNITS]
    role = _ROLES.get("".join(kept[:-1] if kept[-1:] == ["in"] else kept))
    if role is Role.FAILED and kept == ["failure"]:  # Such as "failure hours".
        return Role.TIME
    return (
        role
        if role in (Role.TIME, Role.LAST_INSPECTED, Role.LOWER, Role.UPPER, Role.START, Role.END)
        else None
    )


def unit_of(name: str) -> str | None:
    if bracketed := _BRACKETS.search(name):
        return text_of(bracketed[1]) or None
    if "".join(words_of(name)) in _ROLES:
        return None
    return next((word for word in words_of(name) if word in UNITS), None)


def are_different_units(first: str | None, second: str | None) -> bool:
    """Only if both are known."""
    known = {UNITS.get(key_of(unit or "")) for unit in (first, second)}
    return len(known - {None}) == 2
