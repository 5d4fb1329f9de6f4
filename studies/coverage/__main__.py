"""Prints the coverage tables, and fails if a figure misses its target without a warning.

python -m studies.coverage [--replicates N] [--only WORD] [--processes 2]
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import click

from studies.coverage.tables import TABLES, tally_named


@click.command()
@click.option("--replicates", type=int, help="In place of each case's own number.")
@click.option("--only", default="", help="A word of a table's title or of a case's name.")
@click.option("--processes", default=2, show_default=True)
def main(replicates, only, processes):
    misses = 0
    with ProcessPoolExecutor(processes) as pool:
        for title, cases in TABLES.items():
            names = [case.name for case in cases if only in title or only in case.name]
            rows = list(pool.map(partial(tally_named, replicates), names))
            figures = list(dict.fromkeys(f for row in sorted(rows, key=len)[::-1] for f in row))
            if rows:
                print(f"| {' | '.join([title, *figures])} |\n|{' --- |' * (1 + len(figures))}")
                for name, row in zip(names, rows, strict=True):
                    print(f"| {' | '.join([name, *(str(row.get(f, '')) for f in figures)])} |")
                print(flush=True)
            misses += sum(each.falls_short() for row in rows for each in row.values())
    sys.exit(1 if misses else 0)


if __name__ == "__main__":
    main()
