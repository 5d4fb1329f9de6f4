import signal
import socket

import pytest

from tests.support.jobs import KIND, QUICK
from tests.support.processes import Service, is_alive, wait_until


def refusal(service):
    with service:
        assert service.start(wait=False).process.wait(60) == 1
        assert "Traceback" not in service.log()
        return service.log()


def test_ctrl_c_leaves_no_process_and_jobs_outlive_the_restart(tmp_path):
    # So deep that the socket's path would be too long for the kernel.
    with Service(tmp_path, data_dir=tmp_path / ("long name " * 12)) as service:
        client = service.start().wait_for_workers().client()
        job_id = client.submit(KIND, QUICK)
        result, family = client.result(job_id), service.family()
        assert service.stop(signal.SIGINT) == 0
        wait_until(lambda: not any(map(is_alive, family)), 2)
        assert service.start().client().result(job_id) == result


def test_a_port_in_use_is_named(tmp_path):
    service = Service(tmp_path)
    with socket.create_server(("127.0.0.1", service.port)):
        assert f"Cannot listen on 127.0.0.1:{service.port}" in refusal(service)


@pytest.mark.parametrize("command", ["api", "worker"])
def test_a_part_alone_needs_a_redis(tmp_path, command):
    assert "Set ZEROFAIL_REDIS_URL" in refusal(Service(tmp_path, command))
