"""When Redis, the disk or a setting is wrong, the service heals or says what to do."""

import stat
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from harness.cluster import ReplicatedCluster
from harness.jobs import KIND, QUICK, SLOW
from harness.processes import RedisServer, Service, free_port, problem_of, wait_until
from harness.published import KWON
from service.launch import embedded


def assert_only_plans_work(client):
    problem_of(client.get("/readyz"), 503)
    assert client.answer("/v1/plans/weibull", KWON | {"test_time": 1000})["sample_size"] == 45


def wait_until_ready(client):
    wait_until(lambda: client.get("/readyz").is_success)


def test_jobs_carry_on_through_a_failover(tmp_path):
    with ReplicatedCluster(tmp_path) as cluster:
        client = cluster.client
        running = client.submit(KIND, SLOW)
        client.wait_for_progress(running)
        cluster.fail_over()
        assert client.result(client.submit(KIND, QUICK))
        assert client.result(running)
        cluster.fail_over()  # Now with the worker idle.
        assert client.result(client.submit(KIND, QUICK))
        cluster.redis.client.replicaof("127.0.0.1", cluster.redis.port)
        assert "replica" in problem_of(client.get("/readyz"), 503)["detail"]
        wait_until(lambda: "read only replica" in cluster.api.log())


def test_a_narrow_acl_suffices_and_doubtful_settings_are_reported(tmp_path):
    with RedisServer(tmp_path / "redis") as redis:
        redis.start().client.config_set("maxmemory-policy", "volatile-lru")
        redis.client.execute_command("ACL SETUSER narrow on >s3;cret ~zerofail:* +@all")
        url = f"{redis.url}?username=narrow&password=s3;cret"
        settings = {"redis_url": url, "api_key": "a:b", "webhook_secret": "changeme"}
        with Service(tmp_path, **settings) as service:
            client = service.start().wait_for_workers().client()
            assert client.result(client.submit(KIND, QUICK))
            redis.client.execute_command("ACL SETUSER narrow resetpass >another")
            redis.client.client_kill_filter(user="narrow")
            service.wait_for_log("invalid username-password")
    for words in ("volatile-lru", "Did you mean ZEROFAIL_API_KEYS?", "WEBHOOK_SECRET is weak"):
        assert words in service.log()
    assert "cret" not in service.log().replace("SECRET", "")


def test_without_info_the_quota_holds_and_no_gauge_lies(tmp_path):
    with RedisServer(tmp_path / "redis") as redis:
        redis.start().client.execute_command(
            "ACL SETUSER usual on >s ~zerofail:* +@all -@dangerous"
        )
        url = f"{redis.url}?username=usual&password=s"
        with Service(tmp_path, "api", redis_url=url, max_store_bytes=8000) as api:
            client = api.start().client()
            api.wait_for_log("forbids INFO")
            statuses = [client.post("/v1/datasets", content=b"5\n").status_code for _ in range(2)]
            assert statuses == [201, 429]
            assert "zerofail_workers" in client.metrics()
            assert not [name for name in client.metrics() if name.startswith("zerofail_store")]


def test_a_cluster_of_one_shard_is_not_ready(tmp_path):
    with RedisServer(tmp_path / "redis") as redis:
        redis.command += ["--cluster-enabled", "yes", "--cluster-port", str(free_port())]
        redis.start().client.execute_command("CLUSTER ADDSLOTSRANGE 0 16383")
        redis.wait_for_log("Cluster state changed: ok")
        with Service(tmp_path, "api", redis_url=redis.url) as api:
            client = api.start().client()
            for response in (client.get("/readyz"), client.post(f"/v1/jobs/{KIND}", json=QUICK)):
                assert "cluster mode" in problem_of(response, 503)["detail"]
            assert_only_plans_work(client)


@pytest.mark.parametrize("damaged", [b"*2\r\n$4\r\nHSE?\r\n$1\r\na\r\n", b"*1\r\n$3\r\nSET\r\n"])
def test_repair_cuts_at_a_damaged_command_that_is_well_framed(tmp_path, damaged):
    sound = b"*3\r\n$3\r\nset\r\n$1\r\na\r\n$4\r\n\r\n*1\r\n"
    log = tmp_path / "appendonlydir" / "appendonly.aof.1.incr.aof"
    log.parent.mkdir()
    log.write_bytes(sound + b"*1\r\n$5\r\nMULTI\r\n" + sound + damaged + b"*1\r\n$4\r\nEXEC\r\n")
    assert embedded.repair(tmp_path).startswith("Cut ")
    assert log.read_bytes() == sound
    assert "is sound" in embedded.repair(tmp_path)


def test_a_damaged_log_heals_or_is_repaired_and_stays_private(tmp_path):
    data = tmp_path / "data"
    data.mkdir(mode=0o755)
    with Service(tmp_path, max_store_bytes=10**8) as service:
        client = service.start().client()
        wait_until_ready(client)
        assert client.metrics()["zerofail_store_limit_bytes"] == 10**8
        kept = client.post("/v1/datasets", content=b"5\n9\n").headers["location"]
        (log,) = data.glob("appendonlydir/*.incr.aof")
        for path in (log, log.parent, data / "redis.log"):
            assert not path.stat().st_mode & (stat.S_IRWXG | stat.S_IRWXO)

        def crash_leaving(tail):
            server = service.part("valkey-server")
            server.suspend()
            with log.open("ab") as file:
                file.write(tail)
            server.kill()

        crash_leaving(b"*3\r\n$3\r\nSE" + bytes(100_000))
        wait_until(lambda: client.get(kept).is_success)
        crash_leaving(b"rubbish\r\n*1\r\n$4\r\nPING\r\n")
        service.wait_for_log("zerofail repair")
        assert_only_plans_work(client)
        service.stop()
        repair = [sys.executable, "-P", "-m", "service", "repair"]
        said = subprocess.check_output(repair, env=service.environment, text=True)
        assert str(next(data.glob("damaged-*"))) in said
        service.start()
        wait_until(lambda: client.get(kept).is_success)


def can_mount():
    with suppress(OSError):
        return subprocess.run("unshare -rm mount -t tmpfs none /tmp".split()).returncode == 0
    return False


@pytest.mark.skipif(not can_mount(), reason="a small disk needs a private mount namespace")
def test_plans_outlive_a_full_disk_and_jobs_come_back_with_the_space(tmp_path):
    (tmp_path / "data").mkdir()
    with Service(tmp_path) as service:
        small_disk = 'mount -t tmpfs -o size=16m none data && exec "$@"'
        service.command[:0] = ["unshare", "-rm", "sh", "-c", small_disk, "sh"]
        client = service.start().wait_for_workers().client()
        job_id = client.submit(KIND, QUICK)
        result = client.result(job_id)
        filler = Path(f"/proc/{service.process.pid}/root{tmp_path}/data/filler")
        with pytest.raises(OSError, match="No space"):
            filler.write_bytes(bytes(2**24))
        wait_until(lambda: client.post(f"/v1/jobs/{KIND}", json=QUICK).status_code == 503)
        service.wait_for_log("is full. Free some space")
        assert_only_plans_work(client)
        filler.unlink()
        wait_until_ready(client)
        assert client.result(job_id) == result
        assert client.result(client.submit(KIND, QUICK))


def test_without_posix_the_command_points_to_wsl():
    program = "import sys; from service.launch.cli import main; sys.platform = 'win32'; main()"
    run = subprocess.run([sys.executable, "-c", program, "serve"], capture_output=True, text=True)
    assert (run.returncode, "WSL" in run.stderr, "Traceback" in run.stderr) == (1, True, False)
