"""One measurement of a unit that degrades."""

from zerofail.lifedata.rows import Covariates
from zerofail.schema import Input, Label, NonNegative, Number


class DegradationReading(Input):
    """A unit's value at one age."""

    unit: Label
    """The unit's name."""
    time: NonNegative
    """Its age, counted from when it began to degrade."""
    value: Number | None = None
    """What was measured. Left out, the reading is missing."""
    covariates: Covariates | None = None
    """The conditions under which it ran, which must be the same in all its readings."""
