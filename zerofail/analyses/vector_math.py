"""exp and log in plain arithmetic, which the compiler can vectorise as it cannot libm's calls.

Each is good to a few units in the last place.
"""

import math
from typing import Any

from numba import types
from numba.extending import intrinsic

from zerofail.analyses.kernels import compiled

# The rounding tricks below must not be reassociated, even inside a caller that allows it.
_inlined = compiled(forceinline=True, fastmath={"contract"})
# For loops whose sums may be reordered.
vectorised = compiled(_nrt=False, fastmath={"contract", "reassoc", "nsz"})

# Results stay far enough from underflow that their products are never subnormal, which is slow.
LEAST_EXPONENT, MOST_EXPONENT = -500.0, 300.0
_LN2_HIGH, _LN2_LOW = 0.693147180369123816490, 1.90821492927058770002e-10
# Adding this leaves a float's nearest integer in the low bits.
_ROUNDER = 1.5 * 2.0**52
_ROUNDER_BITS = 0x4338000000000000
_SQRT_HALF_BITS = 0x3FE6A09E667F3BCD


def _bitcast(source: Any, target: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(target))

    return intrinsic(lambda typing_context, value: (target(source), generate))


def _widen(context: Any, builder: Any, *_: Any) -> Any:
    # llvmlite's own `add` knows only attributes without a value.
    set.add(builder.function.attributes, '"prefer-vector-width"="512"')
    return context.get_dummy_value()


# Called first in a kernel: where there is AVX-512, LLVM would otherwise use only half of it.
use_wide_vectors = intrinsic(lambda typing_context: (types.none(), _widen))
_bits_of = _bitcast(types.float64, types.int64)
_float_of = _bitcast(types.int64, types.float64)


@_inlined
def _expm1_near_zero(r: float) -> float:
    """Taylor's series, for |r| up to ln(2) / 2."""
    square = r * r
    high = 1 / 39916800 + r * (1 / 479001600)
    high = (1 / 362880 + r * (1 / 3628800)) + square * high
    high = (1 / 5040 + r * (1 / 40320)) + square * high
    high = (1 / 120 + r * (1 / 720)) + square * high
    high = (1 / 6 + r * (1 / 24)) + square * high
    return r + square * (0.5 + r * high)


@_inlined
def _split_exp(x: float) -> tuple[float, float]:
    """A power of two and an excess, with exp(x) = power x (1 + excess)."""
    x = x if x > LEAST_EXPONENT else LEAST_EXPONENT
    x = x if x < MOST_EXPONENT else MOST_EXPONENT
    shifted = x * (1 / math.log(2)) + _ROUNDER
    whole = shifted - _ROUNDER
    power = _float_of((_bits_of(shifted) + 1023) << 52)
    return power, _expm1_near_zero(x - whole * _LN2_HIGH - whole * _LN2_LOW)


@_inlined
def exp(x: float) -> float:
    """exp of x held within LEAST_EXPONENT and MOST_EXPONENT."""
    power, excess = _split_exp(x)
    return power + power * excess


@_inlined
def failing(hazard: float) -> float:
    """1 - exp(-hazard), with all its digits for a small hazard."""
    power, excess = _split_exp(-hazard)
    return (1 - power) - power * excess


@_inlined
def log(x: float) -> float:
    """For a positive, normal x."""
    bits = _bits_of(x)
    exponent = (bits - _SQRT_HALF_BITS) >> 52
    mantissa = _float_of(bits - (exponent << 52))
    s = (mantissa - 1) / (mantissa + 1)
    square = s * s
    fourth = square * square
    even = 1 / 3 + fourth * (1 / 7 + fourth * (1 / 11 + fourth * (1 / 15 + fourth * (1 / 19))))
    odd = 1 / 5 + fourth * (1 / 9 + fourth * (1 / 13 + fourth * (1 / 17)))
    whole = _float_of(exponent + _ROUNDER_BITS) - _ROUNDER
    return whole * math.log(2) + 2 * (s + s * square * (even + square * odd))
