"""All entries, in the order in which they are documented."""

from zerofail.catalogue.entries import Calculation, Immediate, JobKind, JobUse
from zerofail.catalogue.estimation import ESTIMATION
from zerofail.catalogue.fits import FITS
from zerofail.catalogue.from_job import JOB_USES
from zerofail.catalogue.jobs import JOBS
from zerofail.catalogue.parts import PARTS
from zerofail.catalogue.plans import PLANS
from zerofail.catalogue.verdicts import VERDICTS

CALCULATIONS = {entry.path: entry for entry in (*PLANS, ESTIMATION, *VERDICTS, *PARTS, *FITS)}
_ENTRIES: list[Calculation | JobUse | JobKind] = [*CALCULATIONS.values(), *JOB_USES, *JOBS.values()]
OPERATIONS = {entry.path: entry for entry in _ENTRIES}
IMMEDIATE: dict[str, Immediate] = {each.path: each for each in (*CALCULATIONS.values(), *JOB_USES)}
