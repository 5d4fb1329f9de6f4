"""Each owner's lists of records: all of a kind, and those with a given value in a field."""

import hashlib
from collections.abc import Mapping
from typing import Any

from redis import Redis

from workers.store.records import PREFIX, decoded, record_key
from workers.store.scripts import run_script

_PAGE = 500


def ensure_indexed(redis: Redis) -> None:
    """List, and charge to their owners, the records that an older release stored."""
    marks: Any = redis.mget(f"{PREFIX}indexed", f"{PREFIX}ticket")
    if marks[0] == (marks[1] or b"0"):
        return
    cursor = None
    while cursor != 0:
        scanned: Any = redis.scan(cursor or 0, f"{PREFIX}[jd]*:{'?' * 32}", _PAGE)
        cursor, keys = scanned
        if keys:
            run_script(redis, "index", *keys)
    run_script(redis, "index")


def newest(
    redis: Redis,
    kind: str,
    owner: str,
    wanted: Mapping[str, str],
    most: int,
    before_ticket: str | None,
) -> list[dict[str, str]]:
    """An owner's records that have the wanted fields. Each one's place is its `ticket`."""
    ensure_indexed(redis)
    index = _shortest_list(redis, f"{PREFIX}owner:{owner}:{kind}s", wanted)
    found: list[dict[str, str]] = []
    ceiling, size = f"({before_ticket}" if before_ticket else "+inf", most
    while len(found) < most:
        page: Any = redis.zrevrangebyscore(index, ceiling, 0, 0, size, True)
        with redis.pipeline(transaction=False) as pipeline:
            for record_id, _ in page:
                pipeline.hgetall(record_key(kind, record_id.decode()))
            listed = zip(map(decoded, pipeline.execute()), page, strict=True)
        found += [
            record | {"ticket": f"{score:.0f}"}
            for record, (_, score) in listed
            if record and wanted.items() <= record.items()
        ]
        if len(page) < size:
            break
        ceiling, size = f"({page[-1][1]:.0f}", _PAGE
    return found[:most]


def _shortest_list(redis: Redis, whole: str, wanted: Mapping[str, str]) -> str:
    lists = [
        f"{whole}:{name}:{_digest(value) if name == 'reference' else value}"
        for name, value in wanted.items()
    ]
    sizes: Any = redis.zcard
    return min(lists, key=sizes, default=whole)


def _digest(text: str) -> str:
    """SHA-1 is the one hash that Redis's scripts have. A collision costs time and nothing else."""
    return hashlib.sha1(text.encode(), usedforsecurity=False).hexdigest()
