"""A programme of twenty legs, made of the catalogue's examples, for tests and benchmarks."""

from itertools import cycle, islice

from zerofail.catalogue.operations import CALCULATIONS

EXAMPLES = [
    {"name": title, "requirement": entry.summary, "path": path, "body": body}
    for path, entry in CALCULATIONS.items()
    for title, body in entry.examples.items()
]


def numbered(items, count=20):
    chosen = islice(cycle(items), count)
    return [item | {"name": f"{number}. {item['name']}"} for number, item in enumerate(chosen, 1)]
