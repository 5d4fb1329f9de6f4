"""An API, a worker and a Redis as separate processes that share no directory."""

import signal
import time
from contextlib import ExitStack

from harness.processes import RedisServer, Service, is_alive, wait_until
from harness.switch import Switch


class Cluster(ExitStack):
    def __init__(self, folder, **settings):
        super().__init__()
        self._folder, self._settings = folder, settings
        self.redis = self.enter_context(RedisServer(folder / "redis"))
        self.api = self.add("api", "api")
        self.worker = self.add("worker", "worker", "--workers", "1")
        self.client = self.api.client()

    def add(self, name, *arguments):
        settings = {"redis_url": self.redis.url} | self._settings
        return self.enter_context(Service(self._folder / name, *arguments, **settings))

    def heal(self):
        """Thaw what is frozen, and start what is not running."""
        for part in (self.redis, self.api, self.worker):
            if not part.signal_all(signal.SIGCONT):
                part.start()
        return self

    def busy_child(self, job_id, attempt=1):
        """The worker's child process, once it has started this attempt."""

        def started():
            entries = self.worker.entries("job started")
            return [e["pid"] for e in entries if (e["job_id"], e["attempt"]) == (job_id, attempt)]

        (pid,) = wait_until(started, what=f"attempt {attempt}")
        return next(
            member for member in self.worker.family() if member.pid == pid and is_alive(member)
        )

    def ended(self):
        """How many times any job has ended."""
        counters = self.redis.client.hmget("zerofail:counters", "succeeded", "failed", "cancelled")
        return sum(int(count or 0) for count in counters)


class ReplicatedCluster(Cluster):
    """Its Redis has a replica, and both stand behind one address."""

    def __init__(self, folder, **settings):
        switch = Switch(target=None)
        super().__init__(folder, redis_url=switch.url, **settings)
        self._switch, switch.target = self.enter_context(switch), self.redis.port
        self._replica = self.enter_context(RedisServer(folder / "replica")).start()
        self.heal().redis.client.config_set("repl-diskless-sync-delay", 0)
        self._replica.client.replicaof("127.0.0.1", self.redis.port)

    def fail_over(self):
        """The address follows a moment later, so clients first reconnect to the old primary."""
        replication = self.redis.client.info
        wait_until(lambda: replication().get("slave0", {}).get("state") == "online")
        self.redis.client.execute_command("FAILOVER")
        wait_until(lambda: self._replica.client.info()["role"] == "master")
        self.redis, self._replica = self._replica, self.redis
        time.sleep(0.5)
        self._switch.target = self.redis.port
