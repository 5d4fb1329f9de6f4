"""Runs the Lua scripts in lua/, each of which is one atomic change to the job store."""

from functools import cache
from importlib.resources import files
from typing import Any

from redis import Redis


@cache
def _source(name: str) -> str:
    folder = files("workers.store") / "lua"
    return (folder / "prelude.lua").read_text() + (folder / f"{name}.lua").read_text()


def run_script(redis: Redis, name: str, *arguments: str | bytes | float) -> Any:
    return redis.register_script(_source(name))(args=arguments)


def milliseconds(seconds: float) -> int:
    return max(round(1000 * seconds), 1)
