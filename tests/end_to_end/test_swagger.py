import re

import pytest

from service.examples import EXAMPLES


@pytest.mark.parametrize(
    ("path", "name"), [(path, name) for path, named in EXAMPLES.items() for name in named]
)
def test_every_example_succeeds(client, path, name):
    operation = client.get("/openapi.json").json()["paths"][path]["post"]
    example = operation["requestBody"]["content"]["application/json"]["examples"][name]
    response = client.post(path, json=example["value"])
    assert response.is_success, response.text
    answer = (
        client.result(response.json()["id"]) if response.status_code == 202 else response.json()
    )
    assert answer["statement"]
    assert "not_converged" not in [warning["code"] for warning in answer["warnings"]]


def test_swagger_ui_needs_nothing_from_outside(client):
    page = client.get("/", follow_redirects=True).text
    links = re.findall(r'(?:src|href)="([^"]+)"', page)
    assert links
    for link in links:
        assert link.startswith("/")
        assert client.get(link).status_code == 200
