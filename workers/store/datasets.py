"""The store of uploaded data sets."""

from dataclasses import dataclass, field

from redis import Redis

from workers.store import lists, records
from workers.store.capacity import Quota, QuotaError
from workers.store.scripts import milliseconds, run_script


@dataclass(frozen=True)
class DatasetStore:
    redis: Redis
    quota: Quota = field(default_factory=Quota)

    def add(
        self,
        owner: str,
        name: str | None,
        sha256: str,
        summary: str,
        packed_rows: bytes,
        retention_seconds: float,
    ) -> dict[str, str]:
        dataset_id = records.new_id()
        fields = {
            "format": records.FORMAT_VERSION,
            "summary": summary,
            "name": name,
            "request_sha256": sha256,
        }
        quota = self.quota.of_an_owner(self.redis)
        arguments = (dataset_id, owner, milliseconds(retention_seconds), quota, packed_rows)
        if not run_script(self.redis, "add_dataset", *arguments, *records.flattened(fields)):
            raise QuotaError(quota, len(packed_rows))
        return self._record(owner, dataset_id)

    def newest(self, owner: str, most: int, before_ticket: str | None) -> list[dict[str, str]]:
        return lists.newest(self.redis, "dataset", owner, {}, most, before_ticket)

    def get(self, owner: str, dataset_id: str) -> tuple[dict[str, str], bytes]:
        """Its record and its packed rows."""
        record = self._record(owner, dataset_id)
        rows = self.redis.get(f"{records.record_key('dataset', dataset_id)}:rows")
        if not isinstance(rows, bytes):
            raise records.NotFoundError("dataset")
        return record, rows

    def keep(self, owner: str, dataset_id: str, seconds: float) -> dict[str, str]:
        self._record(owner, dataset_id)
        run_script(self.redis, "keep_dataset", dataset_id, milliseconds(seconds))
        return self._record(owner, dataset_id)

    def delete(self, owner: str, dataset_id: str) -> dict[str, str]:
        """Returns what its record was."""
        record = self._record(owner, dataset_id)
        run_script(self.redis, "delete_dataset", dataset_id, owner)
        return record

    def _record(self, owner: str, dataset_id: str) -> dict[str, str]:
        return records.read_record(self.redis, "dataset", dataset_id, owner)
