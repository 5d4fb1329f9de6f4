"""Which jobs have ended, for those who wait on them."""

from dataclasses import dataclass
from typing import Any

from redis import Redis

from workers.store import records
from workers.store.jobs import Record
from workers.store.scripts import milliseconds


@dataclass
class Endings:
    """A stream, unlike a channel, needs no permission of its own and outlasts a reconnection."""

    redis: Redis
    _last_heard: bytes = b"0"

    def listen(self, seconds: float) -> list[str]:
        """The jobs that ended or were deleted since the last call. Waits if there are none."""
        streams: Any = self.redis.xread(
            {f"{records.PREFIX}ended": self._last_heard}, block=milliseconds(seconds)
        )
        entries = [entry for _, found in streams for entry in found]
        if entries:
            self._last_heard = entries[-1][0]
        return [fields[b"id"].decode() for _, fields in entries]

    def among(self, job_ids: list[str]) -> dict[str, Record]:
        """The records of those that have ended. A deleted job's is empty."""
        with self.redis.pipeline(transaction=False) as pipeline:
            for job_id in job_ids:
                pipeline.hget(records.record_key("job", job_id), "status")
            statuses = zip(job_ids, pipeline.execute(), strict=True)
            ended = [job_id for job_id, status in statuses if status not in (b"queued", b"running")]
            for job_id in ended:
                pipeline.hgetall(records.record_key("job", job_id))
            return dict(zip(ended, map(records.decoded, pipeline.execute()), strict=True))
