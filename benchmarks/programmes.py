"""A programme of 20 legs over HTTP, beside the sum of its legs sent alone.

Run it as `python -m benchmarks.programmes`.
"""

import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.measuring import report
from harness.processes import Service
from harness.programmes import EXAMPLES, numbered

ROUNDS = 15
CASES = {
    "Every kind of answer": numbered(EXAMPLES[::-1]),
    "Verdicts": numbered([each for each in EXAMPLES if "/verdicts/" in each["path"]]),
    "The quickest plan alone": numbered(
        [each for each in EXAMPLES if "attribute" in each["path"]][:1]
    ),
}


def seconds(client, path, body):
    started = time.perf_counter()
    client.post(path, json=body).raise_for_status()
    return time.perf_counter() - started


def main():
    with tempfile.TemporaryDirectory() as folder, Service(Path(folder)) as service:
        client = service.start().wait_for_workers().client()
        for name, items in CASES.items():
            times = np.array(
                [
                    (
                        seconds(client, "/v1/programmes", {"items": items}),
                        sum(seconds(client, item["path"], item["body"]) for item in items),
                    )
                    for _ in range(ROUNDS + 1)
                ]
            )[1:]  # The first round loads the libraries.
            ratios = times[:, 0] / times[:, 1]
            figure = (
                f"{np.median(times[:, 0]):.3f} s, which is {np.median(ratios):.2f} times the sum "
                f"in the median, and {ratios.max():.2f} at worst"
            )
            report(name, figure, "At most 1.2")


if __name__ == "__main__":
    main()
