"""Finds a damaged command in an append-only log. The server's own tool checks only the framing."""

import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

from redis import ConnectionError, Redis

_START_SECONDS = 30


def first_unknown_command(log: Path, server: str) -> int | None:
    """The offset of the first command that the server would refuse, or of its transaction."""
    arities, transaction = _arities(server), None
    with log.open("rb") as file:
        for offset, name, words in _commands(file):
            arity = arities.get(name, 0)  # A negative one is the least number of words.
            if not (words == arity or 0 < -arity <= words):
                return offset if transaction is None else transaction
            if name in ("multi", "exec"):
                transaction = offset if name == "multi" else None
    return None


def _commands(file: IO[bytes]) -> Iterator[tuple[int, str, int]]:
    """Each one's offset, name and number of words, as far as the framing is sound."""
    while line := file.readline(100):
        offset = file.tell() - len(line)
        if not (line.startswith(b"*") and line[1:].strip().isdigit()):
            return
        name, words = b"", int(line[1:])
        for index in range(words):
            if not (length := file.readline(100).removeprefix(b"$").strip()).isdigit():
                return
            end = file.tell() + int(length) + 2
            if index == 0:
                name = file.read(min(int(length), 100))
            file.seek(end)
        yield offset, name.decode("latin-1").lower(), words


def _arities(server: str) -> dict[str, int]:
    """Asked of an empty server, so that no list of ours can be out of date."""
    with tempfile.TemporaryDirectory(prefix="zerofail", dir="/tmp") as folder:
        socket = f"{folder}/redis.sock"
        command = [server, "--port", "0", "--unixsocket", socket, "--save", ""]
        with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL) as process:
            try:
                return {name: facts["arity"] for name, facts in _asked(socket).items()}
            finally:
                process.kill()


def _asked(socket: str) -> Any:
    deadline = time.monotonic() + _START_SECONDS
    while True:
        try:
            with Redis(unix_socket_path=socket, protocol=2) as client:
                return client.command()
        except ConnectionError:
            if time.monotonic() > deadline:
                raise
            time.sleep(0.05)
