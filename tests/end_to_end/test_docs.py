"""The manual's examples run, and its lists are complete."""

import re
import subprocess
from pathlib import Path

import pytest

import zerofail
from service.settings import Settings
from tests import validation

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(language, containing=""):
    """Each such block, with the JSON block that follows it, if any.

    The tutorial's blocks depend on one another, so test_tutorial.py runs those.
    """
    pattern = rf"```{language}\n(.*?)```\n(?:\n```json\n(.*?)```)?"
    return [
        pytest.param(code, answer, id=f"{page.stem}-{number}")
        for page in PAGES
        for number, (code, answer) in enumerate(re.findall(pattern, page.read_text(), re.S))
        if containing in code and page.stem != "tutorial"
    ]


@pytest.mark.parametrize(("code", "answer"), blocks("sh", "curl"))
def test_each_curl_example_succeeds_with_the_answer_shown(service, code, answer):
    strict = 'set -eo pipefail; curl() { command curl --fail-with-body --noproxy "*" "$@"; }\n'
    script = strict + code.replace("localhost:8000", service.url)
    run = subprocess.run(["bash", "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout
    for name, value in re.findall(r'"(\w+)": ("[^"]*"|[\d.]+)', answer):
        assert f'"{name}":{value}' in run.stdout


@pytest.mark.parametrize(("code", "_"), blocks("python"))
def test_each_python_example_runs(code, _, monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    exec(code, {})
    assert "1,308.3" in capsys.readouterr().out


def test_every_reference_value_is_met_and_stands_in_the_manual(client):
    page = (ROOT / "docs" / "validation.md").read_text()
    for check in validation.checks(client):
        assert check.agrees, check
        assert f"| {check.source} | {check.case} | {check.reference} |" in page


def test_every_setting_and_public_name_is_documented():
    operation, library = (
        (ROOT / "docs" / name).read_text() for name in ("operation.md", "library.md")
    )
    assert [name for name in Settings.model_fields if f"`{name.upper()}`" not in operation] == []
    assert [name for name in zerofail.__all__ if f"`{name}`" not in library] == []


def anchors_of(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_every_link_leads_somewhere(page):
    broken = []
    for link in re.findall(r"\]\(([^)]+)\)", page.read_text()):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors_of(target)):
            broken.append(link)
    assert broken == []
