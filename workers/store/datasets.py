"""The store of uploaded data sets."""

from dataclasses import dataclass

from redis import Redis

from workers.store import records
from workers.store.scripts import milliseconds, run_script


@dataclass(frozen=True)
class DatasetStore:
    redis: Redis

    def add(
        self, owner: str, summary: str, packed_rows: bytes, retention_seconds: float
    ) -> dict[str, str]:
        dataset_id = records.new_id()
        self.redis.ping()
        run_script(
            self.redis,
            "add_dataset",
            records.record_key("dataset", dataset_id),
            milliseconds(retention_seconds),
            packed_rows,
            *(
                "format",
                records.FORMAT_VERSION,
                "id",
                dataset_id,
                "owner",
                owner,
                "summary",
                summary,
            ),
        )
        return self._record(owner, dataset_id)

    def get(self, owner: str, dataset_id: str) -> tuple[dict[str, str], bytes]:
        """Its record and its packed rows."""
        record = self._record(owner, dataset_id)
        rows = self.redis.get(f"{records.record_key('dataset', dataset_id)}:rows")
        if not isinstance(rows, bytes):
            raise records.NotFoundError("dataset")
        return record, rows

    def delete(self, owner: str, dataset_id: str) -> None:
        key = records.record_key("dataset", self._record(owner, dataset_id)["id"])
        self.redis.delete(key, f"{key}:rows")

    def _record(self, owner: str, dataset_id: str) -> dict[str, str]:
        return records.read_record(self.redis, "dataset", dataset_id, owner)
