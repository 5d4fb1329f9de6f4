"""Exact Dirichlet process posteriors for tiny data, by summing over every partition."""

import math
from functools import cache

from scipy import integrate, special


def partitions(items):
    if not items:
        yield []
        return
    first, *rest = items
    for blocks in partitions(rest):
        yield [(first,), *blocks]
        for index, block in enumerate(blocks):
            yield [*blocks[:index], (first, *block), *blocks[index + 1 :]]


@cache
def concentration_weight(clusters, units, shape=1, rate=1):
    """E[alpha^clusters Gamma(alpha) / Gamma(alpha + units)] up to a constant, for a gamma prior."""

    def smooth_part(alpha):
        return math.exp(-rate * alpha) / special.poch(alpha + 1, units - 1)

    power = shape + clusters - 2
    near, _ = integrate.quad(smooth_part, 0, 1, weight="alg", wvar=(power, 0), epsabs=0)
    far, _ = integrate.quad(lambda x: x**power * smooth_part(x), 1, math.inf, epsabs=0)
    return near + far


def prior_weight(blocks, shape=1, rate=1):
    sizes = [len(block) for block in blocks]
    orderings = math.prod(math.factorial(size - 1) for size in sizes)
    return orderings * concentration_weight(len(sizes), sum(sizes), shape, rate)
