"""The result of a system-reliability job."""

from typing import Literal

from zerofail.analyses.curves import Curve
from zerofail.analyses.models import AnalysisResult, Estimate
from zerofail.analyses.system.request import Structure
from zerofail.schema import Output


class GammaParameters(Output):
    """A gamma distribution."""

    shape: float
    """Its shape."""
    rate: float
    """Its rate. The mean is shape / rate."""


class InducedPrior(GammaParameters):
    """The gamma with the mean that a parent's children imply for an increment. Its variance is the
    increment's, or the rise in that of the cumulative hazard, whichever is larger."""

    ks_statistic: float
    """The Kolmogorov-Smirnov distance between it and the children's draws."""
    ks_p_value: float
    """That test's p-value. Many draws reject any approximation, so judge by the statistic."""


class Increment(Output):
    """The rise in cumulative hazard over one interval, at the reference covariates."""

    start: float
    """The interval's start."""
    end: float
    """Its end. A failure exactly here belongs to it."""
    cumulative_hazard: Estimate
    """The rise. Where there is no prior, each interval allows for an unseen failure of its own, so
    the rises add up to more than the curve."""
    prior: GammaParameters
    """Its prior; for a parent, the weighted blend of the induced and the native prior."""
    induced: InducedPrior | None
    """What a parent's children imply; null for a leaf."""


class ElementEstimate(Output):
    """What was learned about one element."""

    name: str
    """Its name."""
    children: list[str]
    """Its children's names."""
    structure: Structure | None
    """How they combine; null for a leaf."""
    k: int | None
    """For `k_of_n`, how many must work."""
    paths: list[list[str]] | None
    """For `paths`, the sets that suffice."""
    quantity: int
    """How many copies its parent has."""
    weight: float | None
    """The weight given to its children; null for a leaf."""
    units: int
    """The units in its own data."""
    failures: int
    """Their failures within the grid."""
    curves: list[Curve]
    """The reliability of one copy, from everything known at its level and below."""
    coefficients: dict[str, Estimate]
    """The change in its ln hazard per unit of each covariate, or of its stress law's x."""
    increments: list[Increment]
    """Its baseline, interval by interval."""
    aggregated_curves: list[Curve] | None
    """A parent's reliability from its children alone; null for a leaf."""
    standalone_curves: list[Curve] | None
    """A parent's reliability from its own data and prior alone; null for a leaf."""
    band_narrowing: float | None
    """How much narrower, on average, the children made a parent's first band: 0.4 means by 40%,
    and a negative value means wider. Null for a leaf."""


class LeafImportance(Output):
    """How much one leaf matters to the top element, through the structure alone."""

    name: str
    """The leaf's name."""
    unreliability_removed: float
    """The fraction of the top element's unreliability that would go if the leaf never failed."""
    unreliability_share: float
    """That fraction, scaled to sum to 1 over the leaves. Redesign the highest first."""
    uncertainty_share: float
    """Its part of the variance of the top element's reliability. Test the highest next."""


class SystemResult(AnalysisResult):
    """Every element's reliability, and the leaves that matter most."""

    kind: Literal["system-reliability"] = "system-reliability"
    """The kind of job."""
    elements: list[ElementEstimate]
    """The elements, each parent before its children."""
    leaf_ranking: list[LeafImportance]
    """The leaves at `ranking_time` on the first curve, most unreliability first."""
    ranking_time: float
    """The latest reported time that most systems survive, or else the earliest."""
    time_grid: list[float]
    """The grid that was used."""
    reference_covariates: dict[str, float]
    """The covariates at which the baselines hold."""
