"""How much the store holds, and how much of that one owner may take."""

from dataclasses import dataclass
from typing import Any

from redis import Redis, ResponseError

# Where the server has no limit to take a share of.
_DEFAULT_QUOTA = 4 * 2**30


@dataclass
class QuotaError(Exception):
    """The owner's records would take more bytes than are allowed."""

    quota: int
    needed: int


@dataclass(frozen=True)
class Memory:
    used_bytes: int = 0
    limit_bytes: int = 0
    """0 where there is none."""
    eviction_policy: str | None = None
    """None where the server will not say."""

    def quota(self, chosen: int | None) -> int:
        return chosen or self.limit_bytes // 2 or _DEFAULT_QUOTA


def memory_of(redis: Redis) -> Memory:
    try:
        facts: Any = redis.info("memory")
    except ResponseError:  # An ACL may forbid INFO.
        return Memory()
    return Memory(facts["used_memory"], facts.get("maxmemory", 0), facts.get("maxmemory_policy"))
