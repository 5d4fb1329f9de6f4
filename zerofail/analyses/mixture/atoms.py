"""The sampler's state: the atoms of the mixing distribution, and which units each holds."""

from typing import NamedTuple

import numpy as np

from zerofail.analyses.kernels import allocating, kernel
from zerofail.analyses.mixture.likelihood import copy
from zerofail.arrays import Floats


class Atoms(NamedTuple):
    """Tables with a line for each atom, and spare lines at the end."""

    totals: Floats
    """Columns WEIGHT (not normalised), UNITS and FAILURES."""
    parameters: Floats
    members: Floats
    """The units of each row that the atom holds."""
    likelihoods: Floats
    """The atom's likelihood for one unit of each row."""


WEIGHT, UNITS, FAILURES = range(3)


@allocating
def lengthened(table: Floats, lines: int) -> Floats:
    longer = np.zeros((lines, table.shape[1]))
    for line in range(len(table)):
        copy(table[line], longer[line])
    return longer


@allocating
def with_room(atoms: Atoms, lines: int) -> Atoms:
    """There is no limit on the number of atoms: the tables grow."""
    if lines <= len(atoms.totals):
        return atoms
    lines += lines // 2
    return Atoms(
        lengthened(atoms.totals, lines),
        lengthened(atoms.parameters, lines),
        lengthened(atoms.members, lines),
        lengthened(atoms.likelihoods, lines),
    )


@kernel
def swap_clusters(atoms: Atoms, first: int, second: int) -> None:
    """Exchange two lines, except for their likelihoods."""
    if first != second:
        for table in (atoms.totals, atoms.parameters, atoms.members):
            one, other = table[first], table[second]
            for index in range(one.size):
                one[index], other[index] = other[index], one[index]
