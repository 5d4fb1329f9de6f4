"""How large values are packed. Nothing is pickled."""

import io
import zlib

import numpy as np

from zerofail.analyses.analysis import Draws


def pack_json(text: str | bytes) -> bytes:
    return zlib.compress(text.encode() if isinstance(text, str) else text, level=1)


def unpack_json(packed: bytes) -> bytes:
    return zlib.decompress(packed)


def pack_draws(draws: Draws) -> bytes:
    buffer = io.BytesIO()
    np.savez_compressed(buffer, allow_pickle=False, **draws)
    return buffer.getvalue()


def unpack_draws(packed: bytes) -> Draws:
    with np.load(io.BytesIO(packed), allow_pickle=False) as archive:
        return dict(archive)
