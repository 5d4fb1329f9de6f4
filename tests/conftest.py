import pytest
from hypothesis import settings

from harness.processes import Service

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    """One `zerofail serve` for the tests that do not disturb it.

    It uses ZEROFAIL_REDIS_URL if that is set, and the embedded server if not.
    """
    with Service(tmp_path_factory.mktemp("service"), inherit_redis=True) as running:
        yield running.start().wait_for_workers()


@pytest.fixture(scope="session")
def client(service):
    return service.client()
