import subprocess
import sys

SCRIPT = """
import json, sys
import service.launch.server
from service.compute.jobs import prepare
from zerofail.catalogue.jobs import JOBS
from zerofail.limits import Limits

for kind, entry in JOBS.items():
    for example in entry.examples.values():
        prepare(kind, json.dumps(example).encode(), Limits())
print(sorted({"matplotlib", "numba"} & set(sys.modules)))
"""


def test_the_api_checks_every_kind_of_job_without_numba_or_matplotlib():
    assert subprocess.check_output([sys.executable, "-c", SCRIPT], text=True) == "[]\n"
