import pytest

from zerofail.machine import usable_cores, usable_memory_bytes

VERSION_2 = {"cpu.max": "50000 100000", "memory.max": "1000"}
VERSION_1 = {
    "cpu/cpu.cfs_quota_us": "100000",
    "cpu/cpu.cfs_period_us": "100000",
    "memory/memory.limit_in_bytes": "1000",
}


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    return folder


@pytest.mark.parametrize("files", [VERSION_1, VERSION_2])
def test_a_container_s_limits_are_heeded(tmp_path, files):
    write(tmp_path, files)
    assert (usable_cores(tmp_path), usable_memory_bytes(tmp_path)) == (1, 1000)


def test_no_limit_is_the_whole_machine(tmp_path):
    whole = usable_cores(tmp_path), usable_memory_bytes(tmp_path)
    write(tmp_path, {"cpu.max": "max 100000", "memory.max": "max"})
    assert (usable_cores(tmp_path), usable_memory_bytes(tmp_path)) == whole
