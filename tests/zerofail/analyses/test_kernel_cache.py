import os
import subprocess
import sys

import pytest

HEAD = "from zerofail.analyses.kernels import kernel\n"
FILES = {
    "constants.py": "OFFSET = 100\n",
    "inner.py": f"{HEAD}@kernel\ndef inner(x):\n    return 2 * x\n",
    "outer.py": f"{HEAD}from sampler.constants import OFFSET\nfrom sampler.inner import inner\n"
    "@kernel\ndef outer(x):\n    return inner(x) + OFFSET\n",
}
RUN = "from sampler.outer import outer; print(outer(3), len(outer.stats.cache_hits))"


@pytest.fixture(params=["beside the source", "in NUMBA_CACHE_DIR"])
def run(request, tmp_path):
    """Returns the kernel's answer in a new process, and whether it came from the cache."""
    (tmp_path / "sampler").mkdir()
    for name, text in FILES.items():
        (tmp_path / "sampler" / name).write_text(text)
    folder = str(tmp_path / "cache") if "NUMBA" in request.param else ""

    def answer():
        output = subprocess.check_output(
            [sys.executable, "-B", "-c", RUN],
            cwd=tmp_path,
            env=os.environ | {"NUMBA_CACHE_DIR": folder},
        )
        return tuple(map(int, output.split()))

    assert answer() == (106, False)
    return answer


@pytest.mark.slow
def test_a_change_to_a_kernel_or_a_constant_in_another_file_takes_effect(run, tmp_path):
    assert run() == (106, True)
    (tmp_path / "sampler/inner.py").write_text(FILES["inner.py"].replace("2 * x", "5 * x"))
    assert run() == (115, False)
    (tmp_path / "sampler/constants.py").write_text("OFFSET = 200\n")
    assert run() == (215, False)


def flipped(content):
    return content[:900] + bytes([content[900] ^ 1]) + content[901:]


@pytest.mark.slow
def test_a_damaged_cache_is_compiled_again_and_mended(run, tmp_path):
    for pattern, damage in (("*.nbi", lambda _: b""), ("*.nbc", flipped)):
        for path in tmp_path.rglob(pattern):
            path.write_bytes(damage(path.read_bytes()))
        assert run() == (106, False)
    assert run() == (106, True)
