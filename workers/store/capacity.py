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
    used_bytes: int
    limit_bytes: int
    """0 where there is none."""
    eviction_policy: str | None


@dataclass(frozen=True)
class Quota:
    chosen_bytes: int | None = None
    store_bytes: int = 0
    """What the operator says that the store holds, for a server that will not say."""

    def of_an_owner(self, redis: Redis) -> int:
        memory = memory_of(redis)
        limit = memory.limit_bytes if memory else self.store_bytes
        return self.chosen_bytes or limit // 2 or _DEFAULT_QUOTA


def memory_of(redis: Redis) -> Memory | None:
    """None where INFO is forbidden, as the usual ACL `-@dangerous` has it."""
    try:
        facts: Any = redis.info("memory")
    except ResponseError:
        return None
    return Memory(facts["used_memory"], facts.get("maxmemory", 0), facts.get("maxmemory_policy"))
