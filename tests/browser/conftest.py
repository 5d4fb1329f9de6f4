import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from zerofail.catalogue.jobs import JOBS

SUBMITTING = re.compile(f"/v1/jobs/({'|'.join(JOBS)})$")

expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        pytest.skip("the workbench's browser tests need chromium on the path")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-quic"])


def with_seed(route):
    """An outcome needs a job that has converged, which must not be left to chance."""
    body = route.request.post_data_json
    route.continue_(post_data=body | {"sampler": {"seed": 1} | body.get("sampler", {})})


@pytest.fixture
def open_page(browser):
    """Opens an address. The test fails on a script error, or a request for anything elsewhere."""
    complaints = []

    def opened(root, address="/", **options):
        page = browser.new_page(permissions=["clipboard-read", "clipboard-write"], **options)

        def check_request(request):
            if not request.url.startswith((f"{root}/", f"blob:{root}")):
                complaints.append(request.url)

        def check_message(message):
            # The browser logs every refusal, and some are expected.
            if message.type == "error" and "the server responded with" not in message.text:
                complaints.append(message.text)

        page.route(SUBMITTING, with_seed)
        page.on("request", check_request)
        page.on("console", check_message)
        page.on("pageerror", complaints.append)
        page.goto(root + address)
        return page

    yield opened
    for context in browser.contexts:
        context.close()
    assert complaints == []
