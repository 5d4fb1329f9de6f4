"""Job requests of known length."""

from harness.published import PROSCHAN

KIND = "exponential-populations"
QUICK = PROSCHAN | {"sampler": {"seed": 7, "draws": 200, "chains": 1}}
# A few seconds of one core: long enough to be interrupted.
SLOW = PROSCHAN | {"sampler": {"seed": 7, "draws": 500, "chains": 1, "warmup": 2_500_000}}
ENDLESS = PROSCHAN | {"sampler": {"seed": 7, "draws": 500, "chains": 1, "warmup": 250_000_000}}
