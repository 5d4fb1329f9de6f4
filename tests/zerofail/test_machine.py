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
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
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


@pytest.mark.parametrize(
    ("own", "files"),
    [
        ("0::/a.slice/b.service", {f"a.slice/{name}": text for name, text in VERSION_2.items()}),
        (
            "4:memory:/a.slice/b.service\n2:cpu,cpuacct:/a.slice/b.service",
            {name.replace("/", "/a.slice/b.service/"): text for name, text in VERSION_1.items()},
        ),
    ],
)
def test_the_limits_of_a_deeper_group_are_heeded(tmp_path, own, files):
    write(tmp_path, files | {"own": own})
    places = (tmp_path, tmp_path / "own")
    assert (usable_cores(*places), usable_memory_bytes(*places)) == (1, 1000)
