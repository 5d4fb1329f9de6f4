"""What browsers, monitors and Windows programs send."""

import io
import json
import socket
import time
from concurrent.futures import ThreadPoolExecutor

import openpyxl
import pytest

from harness.processes import RedisServer, Service, problem_of, wait_until
from harness.published import KWON

PLAN = KWON | {"test_time": 1000, "time_unit": "Stünden"}
FOREIGN = [
    {"Host": "other.example"},
    {"Host": "localhost.other.example:8000"},
    {"Origin": "https://other.example"},
    {"Origin": "http://127.0.0.1:1"},
    {"Origin": "null"},
    {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"},
]


def upload(client, headers):
    return client.post("/v1/datasets", content=b"5\n9\n", headers=headers)


@pytest.mark.parametrize("headers", FOREIGN, ids=str)
def test_without_keys_other_sites_are_refused(client, headers):
    assert "ZEROFAIL_ALLOWED_HOSTS" in problem_of(upload(client, headers), 403)["detail"]
    assert client.get("/healthz", headers=headers).is_success


def test_our_own_pages_and_links_to_them_are_served(service, client):
    for headers in ({"Origin": service.url}, {"Host": "localhost:1"}, {"Host": "[::1]:8000"}):
        assert upload(client, headers).is_success
    assert client.get("/docs", headers=FOREIGN[-1]).is_success


@pytest.mark.parametrize("setting", [{"allowed_hosts": "other.example"}, {"behind_proxy": 1}])
def test_the_operator_can_list_a_host_or_declare_a_proxy(tmp_path, setting):
    (tmp_path / "signal.py").write_text("raise SystemExit('imported from the current directory')")
    with (
        RedisServer(tmp_path / "redis") as redis,
        Service(tmp_path, "api", redis_url=redis.start().url, **setting) as api,
    ):
        client = api.start().client()
        assert upload(client, FOREIGN[0]).is_success
        for forwarded in (
            {"X-Forwarded-Host": "other.example"},
            {"Forwarded": "host=other.example"},
        ):
            assert upload(client, FOREIGN[2] | forwarded).is_success
            problem_of(upload(client, forwarded | {"Origin": "http://third.example"}), 403)
        problem_of(upload(client, {"Origin": "http://third.example"}), 403)
        problem_of(upload(client, FOREIGN[-1] | {"Origin": "https://third.example"}), 403)


def test_an_idle_connection_is_kept_for_as_long_as_the_operator_says(tmp_path):
    """Six seconds is more than uvicorn's own default, and the timeout is less than ours."""
    with (
        RedisServer(tmp_path / "redis") as redis,
        Service(tmp_path, "api", redis_url=redis.start().url, keep_alive_seconds=6) as api,
        socket.create_connection(("127.0.0.1", api.start().port), timeout=60) as idle,
    ):
        started = time.monotonic()
        idle.sendall(b"HEAD /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n")
        answer = idle.makefile("rb").read()
        assert time.monotonic() - started > 5.9
    assert answer.startswith(b"HTTP/1.1 200")
    assert answer.endswith(b"\r\n\r\n")


@pytest.mark.parametrize(
    ("declared", "encoding"),
    [
        ("; charset=utf-16", "utf-16"),
        ("; charset=UTF-16", "utf-16-be"),
        ("", "utf-16"),
        ('; charset="ISO-8859-1"', "latin-1"),
        ("; charset=windows-1252", "cp1252"),
        ("; charset=ISO-8859-1", "utf-8"),
    ],
)
def test_json_is_read_in_the_caller_s_character_set(client, declared, encoding):
    body = json.dumps(PLAN, ensure_ascii=False).encode(encoding)
    headers = {"content-type": f"application/json{declared}"}
    answer = client.post("/v1/plans/weibull", content=body, headers=headers).json()
    assert "Stünden" in answer["statement"]


def test_an_unknown_character_set_is_refused(client):
    headers = {"content-type": "application/json; charset=punycode"}
    problem_of(client.post("/v1/plans/weibull", content=b'{"\xe9": 1}', headers=headers), 415)


def test_a_killed_helper_is_not_blamed_on_the_workbook(service):
    book, file = openpyxl.Workbook(write_only=True), io.BytesIO()
    sheet = book.create_sheet()
    sheet.append(["time", "state"])
    for age in range(1, 60_000):
        sheet.append([age, "F"])
    book.save(file)
    before = service.helper_seconds()

    def busy():
        now = service.helper_seconds()
        return [each for each in now if now[each] > before.get(each, 0) + 0.05]

    with ThreadPoolExecutor(1) as pool:
        response = pool.submit(service.client().post, "/v1/datasets", content=file.getvalue())
        wait_until(busy)[0].kill()
    assert response.result().status_code == 201, response.result().text
