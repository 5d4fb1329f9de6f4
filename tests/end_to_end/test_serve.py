"""`zerofail serve` with the embedded Redis and the default lease."""

import signal
from contextlib import suppress

import psutil
import pytest

from harness.jobs import ENDLESS, KIND, QUICK, SLOW
from harness.processes import Service, is_alive, numbers_of, wait_until
from service.settings import Settings


@pytest.fixture(scope="module")
def serving(tmp_path_factory):
    # So deep that the socket's path would be too long for the kernel.
    folder = tmp_path_factory.mktemp("serve")
    with Service(folder, data_dir=folder / ("long name " * 12)) as service:
        yield service


@pytest.fixture
def service(serving):
    return serving if serving.family() else serving.start().wait_for_workers()


def assert_killed(family):
    """They are frozen first, so that only a kill that was already sent can end them."""
    for member in family:
        with suppress(psutil.NoSuchProcess):
            member.suspend()
    try:
        wait_until(lambda: not any(map(is_alive, family)), what="every process to end")
    finally:
        for member in family:
            with suppress(psutil.NoSuchProcess):
                member.kill()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_stopping_leaves_no_process_and_the_running_job_comes_back(service, number):
    client = service.client()
    done, job_id = client.submit(KIND, QUICK), client.submit(KIND, ENDLESS)
    result, family = client.result(done), service.family()
    client.wait_for_progress(job_id)
    assert service.stop(number) == 0
    assert_killed(family)
    assert service.entries("job released")[-1]["job_id"] == job_id
    assert "Traceback" not in service.log()
    service.start().wait_for_workers()
    assert client.result(done) == result
    wait_until(lambda: client.job(job_id)["attempts"] == 2)
    client.delete(f"/v1/jobs/{job_id}")


@pytest.mark.parametrize("word", ["api", "worker", "valkey-server"])
def test_a_killed_part_is_restarted(service, word):
    client, part = service.client(), service.part(word)
    orphans = part.children(recursive=True)
    part.kill()
    wait_until(lambda: not any(map(is_alive, [part, *orphans])))
    wait_until(lambda: service.client().get("/readyz").is_success)
    assert client.result(client.submit(KIND, QUICK))


def test_killing_the_supervisor_alone_leaves_no_process(service):
    family = service.family()
    service.stop(signal.SIGKILL)
    wait_until(lambda: not any(map(is_alive, family)))
    assert service.start().wait_for_workers().client().get("/readyz").is_success


def test_after_killing_everything_work_resumes_when_its_lease_ends(service):
    """A restart may grant the job one more lease, and work is to resume within 30 seconds."""
    assert 2 * Settings.model_fields["lease_seconds"].default < 30
    client = service.client()
    undisturbed = client.result(client.submit(KIND, SLOW))
    job_id = client.submit(KIND, SLOW)
    client.wait_for_progress(job_id)
    service.kill()
    service.start().wait_for_workers()
    wait_until(lambda: client.job(job_id)["attempts"] == 2, 60)
    assert numbers_of(client.result(job_id)) == numbers_of(undisturbed)


def test_a_second_serve_on_the_same_data_directory_is_refused(service, tmp_path):
    second = Service(tmp_path, data_dir=service.environment["ZEROFAIL_DATA_DIR"])
    assert "already using the data directory" in second.refusal()
    assert service.client().get("/readyz").is_success


def test_a_job_that_waits_for_its_sampler_to_compile_says_so(tmp_path):
    with Service(tmp_path, max_running_seconds=3) as fresh:
        fresh.environment["NUMBA_CACHE_DIR"] = str(tmp_path / "cache")
        client = fresh.start().client()
        job_id = client.submit(KIND, QUICK)
        wait_until(lambda: client.job(job_id)["waiting_for"] == "compilation", 60)
        assert client.result(job_id)
        assert client.job(job_id)["waiting_for"] is None
        family = fresh.family()
        assert fresh.stop() == 0
        assert_killed(family)
