"""Gets the samplers' compiled kernels ready, without making one kind of job wait for another's."""

import os
import subprocess
import sys
from contextlib import suppress
from typing import Any

from zerofail.analyses.analysis import Analysis
from zerofail.analyses.kernels import NotCompiledError, without_compiling
from zerofail.catalogue.jobs import ANALYSES

_loaded: set[str] = set()


def prepare(analysis: Analysis[Any, Any]) -> None:
    """Load or compile every kernel of an analysis, by running it on next to nothing."""
    if analysis.kind not in _loaded:
        request = analysis.warm_up_request | {"sampler": {"chains": 1, "warmup": 8, "draws": 8}}
        analysis.fit(analysis.request_model.model_validate(request))
        _loaded.add(analysis.kind)


def load(analysis: Analysis[Any, Any]) -> bool:
    """Prepare it if that needs no compiling, and say whether it is ready."""
    with suppress(NotCompiledError), without_compiling():
        prepare(analysis)
    return analysis.kind in _loaded


def warm_up() -> None:
    # The first kind compiles in seconds when a job asks for it, so the slow ones go ahead.
    for analysis in reversed(ANALYSES.values()):
        prepare(analysis)


def load_or_start_compiling() -> subprocess.Popen[bytes] | None:
    """Returns the process that fills the cache, if one is needed."""
    if all([load(analysis) for analysis in ANALYSES.values()]):  # noqa: C419
        return None
    return subprocess.Popen([sys.executable, "-P", "-m", __name__], stdin=subprocess.DEVNULL)


if __name__ == "__main__":
    os.nice(19)
    warm_up()
