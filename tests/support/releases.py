"""What a release answered, beside what today's code answers."""

import gzip
import json
from pathlib import Path

import pytest

FOLDER = Path(__file__).with_name("released")
# Sentences for people, and what names the release itself. Every other string is for programs.
FREE_TO_CHANGE = ("/statement", "/detail", "/provenance/method", "/provenance/version")


def recorded(folder=FOLDER):
    """Each release's record, by its version."""
    return {
        path.name.removesuffix(".json.gz"): json.loads(gzip.decompress(path.read_bytes()))
        for path in sorted(folder.glob("*.json.gz"))
    }


def differences(then, now, precision_at, where=""):
    """Yields each place that differs, and how. Today's answer may have more fields.

    `precision_at` gives a place's relative tolerance, or None where its figures may move.
    """
    if where.endswith("/warnings"):
        old, new = ({warning["code"] for warning in each} for each in (then, now))
        yield from ((f"{where}/{code}", "is gone") for code in sorted(old - new))
        yield from ((f"{where}/{code}", "is new") for code in sorted(new - old))
    elif isinstance(then, dict) and isinstance(now, dict):
        for name, value in then.items():
            if name not in now:
                yield f"{where}/{name}", "is gone"
            elif not f"{where}/{name}".endswith(FREE_TO_CHANGE):
                yield from differences(value, now[name], precision_at, f"{where}/{name}")
    elif isinstance(then, list) and isinstance(now, list):
        if precision_at(where) and len(then) != len(now):
            yield where, f"had {len(then)} items and has {len(now)}"
        for index, pair in enumerate(zip(then, now, strict=False)):
            yield from differences(*pair, precision_at, f"{where}/{index}")
    elif isinstance(then, str | bool | dict | list):
        if now != then:
            yield where, f"was {then!r} and is {now!r}"
    elif precision := precision_at(where):
        expected = pytest.approx(then, rel=precision) if isinstance(then, float) else then
        if now != expected:
            yield where, f"was {then} and is {now}"
