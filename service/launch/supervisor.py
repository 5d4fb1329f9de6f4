"""Keeps the parts of `zerofail serve` running, and leaves none behind."""

import ctypes
import logging
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import click

from workers.logs import fields

_POLL_SECONDS = 0.1
_STOP_SECONDS = 10
_LONGEST_PAUSE_SECONDS = 3
# A part that exits by itself this often, each time soon after starting, will never run.
_MOST_FAILED_STARTS, _SOON_SECONDS = 3, 30
_PR_SET_PDEATHSIG = 1

_log = logging.getLogger(__name__)


def _stop_with_parent() -> None:
    """Even `kill -9` of the supervisor then stops its parts. Only Linux offers this."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)


@dataclass
class Part:
    name: str
    command: list[str]
    inherited_files: tuple[int, ...] = ()
    prepare: Callable[[], None] = lambda: None
    diagnose: Callable[[], str] | None = None
    """Given for a part that the others can do without: it is tried for as long as it takes."""
    umask: int = -1
    _diagnosis: str = ""
    _next_start: float = 0
    _process: subprocess.Popen[bytes] | None = None
    _started_at: float = 0
    _failed_starts: int = 0

    def keep_running(self, environment: Mapping[str, str]) -> None:
        if self._process is not None:
            status = self._process.poll()
            if status is None:
                return
            self.kill()
            is_soon = time.monotonic() - self._started_at < _SOON_SECONDS
            self._failed_starts = self._failed_starts + 1 if status > 0 and is_soon else 0
            self._after_exit(status)
        if time.monotonic() < self._next_start:
            return
        with suppress(OSError):  # The part will then fail, and say why.
            self.prepare()
        self._started_at = time.monotonic()
        # In a session of its own, so that Ctrl-C reaches only the supervisor, which keeps order.
        self._process = subprocess.Popen(
            self.command,
            env=environment,
            stdin=subprocess.DEVNULL,
            pass_fds=self.inherited_files,
            start_new_session=True,
            umask=self.umask,
            preexec_fn=_stop_with_parent,
        )

    def _after_exit(self, status: int) -> None:
        if self.diagnose is None and self._failed_starts >= _MOST_FAILED_STARTS:
            raise click.ClickException(
                f"The {self.name} process cannot start. See its messages above."
            )
        if self.diagnose is None or status == -signal.SIGKILL:
            _log.warning("restarting", extra=fields(part=self.name, exit_status=status))
            return
        self._next_start = time.monotonic() + min(self._failed_starts + 1, _LONGEST_PAUSE_SECONDS)
        diagnosis = self.diagnose()
        if diagnosis != self._diagnosis or self._failed_starts <= 1:
            _log.error(f"The {self.name} process stopped. {diagnosis}")
        self._diagnosis = diagnosis

    def ask_to_stop(self) -> None:
        if self._process is not None:
            self._process.terminate()

    def kill(self, not_before: float = 0) -> None:
        """End the part and whatever it started, if they have not ended by that time."""
        if self._process is None:
            return
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(max(not_before - time.monotonic(), 0))
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()
        self._process = None


def supervise(stages: Sequence[Sequence[Part]], environment: Mapping[str, str]) -> None:
    """Run until signalled, then stop the stages from last to first."""
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # nohup
            signal.signal(number, lambda received, _: signals.append(received))
    try:
        while not signals:
            for stage in stages:
                for part in stage:
                    part.keep_running(environment)
            time.sleep(_POLL_SECONDS)
    finally:
        for stage in reversed(stages):
            deadline = time.monotonic() + _STOP_SECONDS
            for part in stage:
                part.ask_to_stop()
            for part in stage:
                part.kill(not_before=deadline)
