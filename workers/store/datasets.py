"""The store of uploaded data sets."""

from dataclasses import dataclass

from redis import Redis

from workers.store import records
from workers.store.records import PREFIX
from workers.store.scripts import milliseconds, run_script

_INDEXED = f"{PREFIX}indexed:datasets"


@dataclass(frozen=True)
class DatasetStore:
    redis: Redis

    def add(
        self,
        owner: str,
        name: str | None,
        summary: str,
        packed_rows: bytes,
        retention_seconds: float,
    ) -> dict[str, str]:
        dataset_id = records.new_id()
        fields = {"format": records.FORMAT_VERSION, "summary": summary, "name": name}
        self.redis.ping()
        run_script(
            self.redis,
            "add_dataset",
            dataset_id,
            owner,
            milliseconds(retention_seconds),
            packed_rows,
            *records.flattened(fields),
        )
        return self._record(owner, dataset_id)

    def newest(self, owner: str, most: int, before_ticket: str | None) -> list[dict[str, str]]:
        if not self.redis.exists(_INDEXED):
            for key in self.redis.scan_iter(f"{PREFIX}dataset:{'?' * 32}", 10_000):
                run_script(self.redis, "index_dataset", key[-32:])
            self.redis.set(_INDEXED, 1)
        index = f"{PREFIX}owner:{owner}:datasets"
        return records.newest(self.redis, "dataset", index, {}, most, before_ticket)

    def get(self, owner: str, dataset_id: str) -> tuple[dict[str, str], bytes]:
        """Its record and its packed rows."""
        record = self._record(owner, dataset_id)
        rows = self.redis.get(f"{records.record_key('dataset', dataset_id)}:rows")
        if not isinstance(rows, bytes):
            raise records.NotFoundError("dataset")
        return record, rows

    def delete(self, owner: str, dataset_id: str) -> None:
        key = records.record_key("dataset", self._record(owner, dataset_id)["id"])
        self.redis.zrem(f"{PREFIX}owner:{owner}:datasets", dataset_id)
        self.redis.delete(key, f"{key}:rows")

    def _record(self, owner: str, dataset_id: str) -> dict[str, str]:
        return records.read_record(self.redis, "dataset", dataset_id, owner)
