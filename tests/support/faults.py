"""Requests that an earlier release answered wrongly. Each file lists the steps of one."""

import json
from pathlib import Path

FOLDER = Path(__file__).with_name("faulty_requests")


def steps_of(name):
    return [step["request"] for step in json.loads((FOLDER / f"{name}.json").read_text())]


def faulty_file(name):
    """A file that an earlier release misread, or refused for the wrong reason."""
    return (Path(__file__).with_name("faulty_files") / f"{name}.csv").read_bytes()
