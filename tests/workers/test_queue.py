import pytest
from redis import SSLConnection

from harness.processes import RedisServer
from workers import queue
from workers.store import connection

PASSWORD, ENCODED = "p@ss/wo;rd", "p%40ss%2Fwo;rd"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with RedisServer(tmp_path_factory.mktemp("redis")) as redis:
        redis.start().client.config_set("requirepass", PASSWORD)
        yield redis


@pytest.mark.parametrize(
    "form",
    [
        "redis://:{password}@{address}",
        "redis://:{password}@{address}/3",
        "redis://default:{password}@{address}?db=5",
        "redis://{address}/7?password={password}",
    ],
)
def test_messages_go_to_the_list_that_the_sweep_reads(server, form, monkeypatch):
    monkeypatch.setenv("CELERY_BROKER_URL", "memory://")
    url = form.format(password=ENCODED, address=f"127.0.0.1:{server.port}")
    connection.check_url(url)
    celery, redis = queue.create_celery(url, 2), connection.connect(url, 2)
    assert all(queue.publish(celery) for _ in range(3))
    assert redis.llen(queue.MESSAGE_LIST) == 3


def test_the_broker_takes_the_store_s_tls_options():
    celery = queue.create_celery("rediss://127.0.0.1:1/0?ssl_check_hostname=false", 2)
    channel = celery.conf.broker_transport.Channel
    assert channel.connection_class.__bases__ == (SSLConnection,)


@pytest.mark.parametrize(
    "url",
    [
        "redis://:sec/ret@localhost/0",
        "redis://user:12/secret@localhost/0",
        "redis://:12?secret@localhost/0",
        "redis://:12#secret@localhost/0",
        "redis://:[secret@localhost/0",
        "redis://localhost/0?pasword=secret",
    ],
)
def test_a_url_that_cannot_be_read_is_refused_without_quoting_it(url):
    with pytest.raises(ValueError, match="percent-encoded") as refusal:
        connection.check_url(url)
    assert "sec" not in str(refusal.value)
