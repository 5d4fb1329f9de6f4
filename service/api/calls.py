"""The request being served: whose it is, how long it may still take, and whether its caller
left."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

import anyio
from starlette.types import Receive

from service.problems import unavailable


@dataclass
class Call:
    limit_seconds: float
    owner: str = ""
    receive: Receive | None = None
    """None for the service's own work."""
    has_started: bool = False
    """Its work has, as opposed to its wait for a turn."""
    _spent_seconds: float = 0

    @contextmanager
    def on_the_clock(self) -> Iterator[None]:
        """Every wait for a turn, and all work in a helper, count against one deadline."""
        started = anyio.current_time()
        with anyio.move_on_after(self.limit_seconds - self._spent_seconds) as deadline:
            yield
        self._spent_seconds += anyio.current_time() - started
        if deadline.cancelled_caught:
            cause, remedy = (
                ("took", "a smaller one") if self.has_started else ("waited", "fewer at once")
            )
            raise unavailable(
                f"The request {cause} more than the limit of {self.limit_seconds:g} seconds. Send "
                f"{remedy}, or have the operator raise ZEROFAIL_MAX_REQUEST_SECONDS."
            )

    async def departure(self) -> None:
        """Returns when the caller has gone. Any body must have been read."""
        if self.receive is None:
            await anyio.sleep_forever()
            return
        while (await self.receive())["type"] != "http.disconnect":
            pass


current_call: ContextVar[Call] = ContextVar("current_call")
