import pytest

from harness.processes import RedisServer
from workers import queue
from workers.store import connection


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with RedisServer(tmp_path_factory.mktemp("redis")) as redis:
        redis.start().client.config_set("requirepass", "p@ss/word")
        yield redis


@pytest.mark.parametrize("database", ["", "/3", "?db=5"])
def test_messages_go_to_the_lists_that_the_sweep_reads_in_the_same_database(server, database):
    url = server.url.replace("//", "//:p%40ss%2Fword@").removesuffix("/0") + database
    celery, redis = queue.create_celery(url, 2), connection.connect(url, 2)
    for urgent in (True, False, False):
        assert queue.publish(celery, "id", urgent=urgent)
    assert (redis.llen(queue.URGENT_LIST), redis.llen(queue.BACKLOG_LIST)) == (1, 2)
