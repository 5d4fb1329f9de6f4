"""The embedded server's append-only log, and what to do when a crash or a disk has damaged it."""

import logging
import os
import shutil
import subprocess
import time
from pathlib import Path

import click

from service.launch.log_commands import first_unknown_command
from workers.logs import fields

_FOLDER = "appendonlydir"
_BLOCK_BYTES = 2**16
_NEARLY_NO_BYTES = 8 * 2**20

_log = logging.getLogger(__name__)


def make_ready(data_dir: Path) -> None:
    """Close the files to other users, and drop the zeros that a power cut leaves at the end."""
    for path in (data_dir / _FOLDER, data_dir / "redis.log", *data_dir.glob(f"{_FOLDER}/*")):
        if path.exists():
            path.chmod(path.stat().st_mode & 0o700)
    for path in data_dir.glob(f"{_FOLDER}/*.incr.aof"):
        if zeros := _trailing_zeros(path):
            os.truncate(path, path.stat().st_size - zeros)
            _log.warning("cut unwritten bytes off the log", extra=fields(file=path, bytes=zeros))


def _trailing_zeros(path: Path) -> int:
    """Every command ends in a line break, so zeros at the end were never part of one."""
    size, zeros = path.stat().st_size, 0
    with path.open("rb") as file:
        while zeros < size:
            length = min(_BLOCK_BYTES, size - zeros)
            file.seek(size - zeros - length)
            kept = len(file.read(length).rstrip(b"\0"))
            zeros += length - kept
            if kept:
                break
    return zeros


def diagnosis(data_dir: Path) -> str:
    """Why the server stopped, and the remedy."""
    log = data_dir / "redis.log"
    try:
        is_full = shutil.disk_usage(data_dir).free < _NEARLY_NO_BYTES
        with log.open("rb") as file:
            file.seek(max(log.stat().st_size - 600, 0))
            last_words = file.read().decode(errors="replace").lower()
    except OSError as error:
        return f"Cannot use {error.filename}: {error.strerror}. Mend that, and it starts by itself."
    if any(sign in last_words for sign in ("bad file format", "check-aof", "unknown command")):
        return (
            f"The log in {data_dir / _FOLDER} is damaged. Stop `zerofail serve`, run `zerofail "
            "repair` with the same ZEROFAIL_DATA_DIR, and start it again."
        )
    if is_full or "can't recover from aof write error" in last_words:
        return f"The disk that holds {data_dir} is full. Free some space, and it starts by itself."
    return f"See {log}. If its data are damaged, put back a backup of {data_dir}."


def repair(data_dir: Path, server: str) -> str:
    """Cut the log at its first damaged command, after copying it. Returns what was done."""
    folder = data_dir / _FOLDER
    logs = sorted(folder.glob("*.incr.aof"), key=lambda path: int(path.name.split(".")[-3]))
    if not logs:
        raise click.ClickException(f"There is no log in {data_dir}. Set ZEROFAIL_DATA_DIR.")
    unknown = first_unknown_command(logs[-1], server)
    if unknown is None and _check(server, logs[-1]).returncode == 0:
        return "The latest log is sound, so nothing was changed. If Redis fails, put back a backup."
    copy = data_dir / f"damaged-{time.strftime('%Y%m%d-%H%M%S')}"
    shutil.copytree(folder, copy)
    if unknown is not None:
        os.truncate(logs[-1], unknown)
    if (outcome := _check(server, logs[-1], "--fix")).returncode:
        raise click.ClickException(
            f"{outcome.stdout}\nThe log cannot be repaired. Put back a backup of {data_dir}."
        )
    return (
        f"Cut {_size(copy) - _size(folder):,} bytes off the log. What was stored after the damage "
        f"is gone, so submit the latest jobs again. The damaged log is kept in {copy}."
    )


def _check(server: str, log: Path, *options: str) -> subprocess.CompletedProcess[str]:
    """The server is also the repair tool, when it is called by that name."""
    command = ["valkey-check-aof", *options, log.name]
    return subprocess.run(
        command,
        executable=server,
        cwd=log.parent,
        input="y\n",
        capture_output=True,
        text=True,
        errors="replace",
    )


def _size(folder: Path) -> int:
    return sum(path.stat().st_size for path in folder.iterdir())
