import base64
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from standardwebhooks import Webhook

from harness.jobs import ENDLESS, KIND, QUICK
from harness.processes import Service, problem_of, wait_until

SECRET = "whsec_" + base64.b64encode(b"a secret for the tests alone").decode()
NEXT_SECRET = "whsec_" + base64.b64encode(bytes(range(32))).decode()


class Receiver(BaseHTTPRequestHandler):
    """Answers each path with the statuses planned for it, and then with 204."""

    def do_POST(self):
        body = self.rfile.read(int(self.headers["content-length"]))
        self.server.received.setdefault(self.path, []).append(
            (dict(self.headers), body, time.monotonic())
        )
        planned = self.server.statuses.get(self.path)
        self.send_response(planned.pop(0) if planned else 204)
        self.send_header("Location", "/elsewhere")
        self.send_header("Retry-After", "3" if self.path == "/busy" else "soon")
        self.end_headers()

    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def receiver():
    with ThreadingHTTPServer(("127.0.0.1", 0), Receiver) as server:
        server.received, server.statuses = {}, {}
        server.host = f"127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture(scope="module")
def service(tmp_path_factory, receiver):
    folder = tmp_path_factory.mktemp("webhooks")
    with Service(
        folder, webhook_hosts=receiver.host, webhook_secret=f"{SECRET},{NEXT_SECRET}"
    ) as running:
        yield running.start().wait_for_workers()


def submit(service, receiver, path, body=QUICK):
    return service.client().submit(KIND, body | {"callback_url": f"http://{receiver.host}{path}"})


def deliveries(receiver, path, count):
    wait_until(lambda: len(receiver.received.get(path, [])) >= count, 60)
    return receiver.received[path]


@pytest.mark.parametrize("status", ["succeeded", "cancelled"])
def test_an_ended_job_is_announced_with_a_valid_signature(service, receiver, status):
    job_id = submit(service, receiver, f"/{status}", QUICK if status == "succeeded" else ENDLESS)
    if status == "cancelled":
        service.client().post(f"/v1/jobs/{job_id}/cancel")
    ((headers, body, _),) = deliveries(receiver, f"/{status}", 1)
    job = service.client().job(job_id)
    assert job["status"] == status
    assert Webhook(NEXT_SECRET).verify(body, headers)
    assert Webhook(SECRET).verify(body, headers) == {
        "type": "job.finished",
        "timestamp": job["finished_at"],
        "data": job,
    }


def test_failures_are_retried_with_back_off_and_redirects_are_not_followed(service, receiver):
    receiver.statuses["/flaky"] = [500, 307]
    submit(service, receiver, "/flaky")
    headers, _, (first, second, third) = zip(*deliveries(receiver, "/flaky", 3), strict=True)
    assert len({each["webhook-id"] for each in headers}) == 1
    assert (second - first >= 1, third - second >= 4) == (True, True)
    assert "/elsewhere" not in receiver.received


def test_a_receiver_can_ask_for_a_pause_or_for_no_more(service, receiver):
    receiver.statuses |= {"/busy": [429], "/gone": [410]}
    for path in ("/gone", "/busy"):
        submit(service, receiver, path)
    (*_, first), (*_, second) = deliveries(receiver, "/busy", 2)
    assert second - first >= 3
    assert len(receiver.received["/gone"]) == 1


def test_a_pending_webhook_survives_killing_everything(service, receiver):
    receiver.statuses["/later"] = [503] * 9
    job_id = submit(service, receiver, "/later")
    deliveries(receiver, "/later", 1)
    service.kill()
    receiver.statuses["/later"].clear()
    service.start()
    assert wait_until(
        lambda: job_id in [entry["job_id"] for entry in service.entries("webhook delivered")]
    )


@pytest.mark.parametrize(
    "url",
    [
        "http://localhost:{port}/",
        "http://{host}@localhost:{port}/",
        "ftp://{host}/",
        "{host}",
        "http://[/",
    ],
)
def test_a_host_that_is_not_listed_is_refused(service, receiver, url):
    body = QUICK | {"callback_url": url.format(host=receiver.host, port=receiver.server_port)}
    problem = problem_of(service.client().post(f"/v1/jobs/{KIND}", json=body), 422)
    assert problem["errors"][0]["pointer"] == "/callback_url"
