"""Arithmetic on the logarithms of numbers that may be beyond a float."""

import math


def capped_exp(logarithm: float) -> float:
    return math.exp(min(logarithm, 700))


def log_add(first: float, second: float) -> float:
    low, high = (first, second) if first < second else (second, first)
    return high if low == -math.inf else high + math.log1p(math.exp(low - high))


def safe_log(value: float) -> float:
    return math.log(value) if value > 0 else -math.inf
