"""The analyses that can be run as jobs, by kind."""

from typing import Any

from zerofail.analyses.analysis import Analysis
from zerofail.analyses.mixture.analysis import MIXTURE
from zerofail.analyses.populations.analysis import POPULATIONS
from zerofail.analyses.system.analysis import SYSTEM

ANALYSES: dict[str, Analysis[Any, Any]] = {
    analysis.kind: analysis for analysis in (POPULATIONS, MIXTURE, SYSTEM)
}
