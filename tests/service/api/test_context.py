"""A caller hears of a frozen Redis within 3 s: after one timeout, however many call at once."""

import threading

import anyio
import pytest
import redis

from service.api.context import Context
from service.problems import ProblemError
from service.settings import Settings


@pytest.fixture
def context(tmp_path):
    return Context(Settings(redis_url=f"unix://{tmp_path}/none"))


def test_a_call_to_redis_gives_up_in_under_three_seconds_and_is_not_repeated(context):
    connection = context.redis.connection_pool.make_connection()
    assert max(connection.socket_timeout, connection.socket_connect_timeout) < 3
    assert connection.retry.get_retries() == 0


def test_callers_that_queue_behind_a_timeout_do_not_wait_for_their_own(context):
    have_all_arrived, attempts, statuses = threading.Event(), [], []

    def frozen(caller):
        attempts.append(caller)
        have_all_arrived.wait()
        raise redis.TimeoutError

    async def call(caller):
        with pytest.raises(ProblemError) as refusal:
            await context.stored(frozen, caller)
        statuses.append(refusal.value.status)

    async def call_at_once():
        anyio.to_thread.current_default_thread_limiter().total_tokens = 2
        async with anyio.create_task_group() as callers:
            for caller in range(6):
                callers.start_soon(call, caller)
            await anyio.wait_all_tasks_blocked()
            have_all_arrived.set()

    anyio.run(call_at_once)
    assert statuses == [503] * 6
    assert len(attempts) in (1, 2)
