"""Shares something scarce among owners, so that no owner's requests can starve another's."""

import asyncio
from collections import Counter, deque
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager


class Turns:
    """One owner may hold `share` of the `capacity`. Owners who wait are served in rotation."""

    def __init__(self, capacity: int, share: int) -> None:
        self._capacity, self._share = capacity, share
        self._held: Counter[str] = Counter()
        self._lines: dict[str, deque[tuple[int, asyncio.Future[None]]]] = {}

    @asynccontextmanager
    async def taken(self, owner: str, amount: int = 1) -> AsyncIterator[None]:
        await self.take(owner, amount)
        try:
            yield
        finally:
            self.give_back(owner, amount)

    async def take(self, owner: str, amount: int) -> None:
        granted = asyncio.get_running_loop().create_future()
        self._lines.setdefault(owner, deque()).append((amount, granted))
        self._serve()
        try:
            await granted
        except asyncio.CancelledError:
            self.give_back(owner, 0 if granted.cancelled() else amount)
            raise

    def give_back(self, owner: str, amount: int) -> None:
        self._held[owner] -= amount
        self._serve()

    def _serve(self) -> None:
        while (owner := self._next_owner()) is not None:
            amount, granted = self._lines[owner][0]
            if not granted.cancelled():
                if self._held.total() + amount > self._capacity:
                    return  # Nobody may pass, or a large request would wait for ever.
                self._held[owner] += amount
                granted.set_result(None)
            line = self._lines.pop(owner)
            line.popleft()
            if line:
                self._lines[owner] = line

    def _next_owner(self) -> str | None:
        eligible = (
            owner
            for owner, line in self._lines.items()
            if line[0][1].cancelled() or self._held[owner] + line[0][0] <= self._share
        )
        return min(eligible, key=self._held.__getitem__, default=None)
