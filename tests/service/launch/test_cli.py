import socket

import pytest

from harness.processes import Service
from service.launch.cli import main
from tests.support.releases import recorded

RELEASES = recorded()


@pytest.mark.parametrize("version", RELEASES)
def test_a_release_s_commands_and_options_remain(version):
    for name, options in RELEASES[version]["commands"].items():
        assert set(options) <= {each for one in main.commands[name].params for each in one.opts}


@pytest.mark.slow
def test_a_port_in_use_is_named(tmp_path):
    service = Service(tmp_path)
    with socket.create_server(("127.0.0.1", service.port)):
        assert f"Cannot listen on 127.0.0.1:{service.port}" in service.refusal()


@pytest.mark.slow
@pytest.mark.parametrize("command", ["api", "worker"])
def test_a_part_alone_needs_a_redis(tmp_path, command):
    assert "Set ZEROFAIL_REDIS_URL" in Service(tmp_path, command).refusal()


@pytest.mark.slow
@pytest.mark.parametrize("command", ["serve", "api"])
def test_listening_beyond_loopback_without_keys_is_refused(tmp_path, command):
    service = Service(tmp_path, command, "--host", "0.0.0.0", redis_url=f"unix://{tmp_path}/none")
    assert "ZEROFAIL_ALLOW_UNAUTHENTICATED" in service.refusal()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("setting", "value"),
    [
        ("api_keys", "hunter2"),
        ("api_keys", "a:hunter2,b:hunter2"),
        ("redis_url", "hunter2@host"),
        ("max_rows", "0"),
    ],
)
def test_a_bad_setting_is_named_but_not_shown(tmp_path, setting, value):
    message = Service(tmp_path, **{setting: value}).refusal()
    assert f"ZEROFAIL_{setting.upper()}" in message
    assert "hunter2" not in message
