"""The tutorial's commands run in one shell, and every answer that it shows is the real one."""

import html
import json
import re
import subprocess
from decimal import Decimal
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "tutorial.md").read_text()
SPREADSHEET = ROOT / "examples" / "gearmotor_endurance.csv"
STEP = re.compile(r"```sh\n(.*?)```\n(?:\n```json\n(.*?)```)?", re.S)
STRICT = 'set -eo pipefail; curl() { command curl --fail-with-body --noproxy "*" "$@"; }\n'
END_OF_STEP = "<end of step>"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Stands in for the project's folder, since the tutorial saves a file there."""
    path = tmp_path_factory.mktemp("tutorial")
    (path / "examples").symlink_to(ROOT / "examples")
    return path


@pytest.fixture(scope="module")
def outputs(service, folder):
    script = "".join(f"{code}echo '{END_OF_STEP}'\n" for code, _ in STEP.findall(PAGE))
    script = STRICT + script.replace("localhost:8000", service.url)
    run = subprocess.run(["bash", "-c", script], cwd=folder, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
    return run.stdout.split(END_OF_STEP)[:-1]


def differences(shown, real, where=""):
    """What is shown may leave out fields and a list's objects, and round a number to its own last
    digit. It may leave out no warning."""
    if isinstance(shown, dict):
        for name, value in shown.items():
            if name in real:
                yield from differences(value, real[name], f"{where}/{name}")
            else:
                yield f"{where}/{name} is not in the answer"
    elif isinstance(shown, list):
        if len(shown) == len(real):
            for index, pair in enumerate(zip(shown, real, strict=True)):
                yield from differences(*pair, f"{where}/{index}")
        elif where == "/warnings" or not shown or not isinstance(shown[0], dict):
            yield f"{where} has {len(real)} entries"
        else:
            for each in shown:
                if all(list(differences(each, candidate)) for candidate in real):
                    yield f"{where} has no entry like {each}"
    elif isinstance(shown, Decimal):
        if not (isinstance(real, Decimal) and real.quantize(shown) == shown):
            yield f"{where} is {real}"
    elif shown != real:
        yield f"{where} is {real}"


def parsed(text):
    """Decimals remember how many digits were written."""
    return json.loads(text, parse_float=Decimal, parse_int=Decimal)


def wrong_answers(page, outputs):
    return [
        found
        for (_, shown), real in zip(STEP.findall(page), outputs, strict=True)
        if shown
        for found in differences(parsed(shown), parsed(real))
    ]


def numbers_in(text):
    return {Decimal(each.replace(",", "")) for each in re.findall(r"\d+(?:[,.]\d+)*", text)}


def unfounded_figures(page):
    """Those in a step's prose that are not in its commands, its answers or its spreadsheet. A
    fraction may be quoted as a percentage, or by its complement."""
    found = set()
    for section in re.split(r"^## ", page, flags=re.M):
        if steps := STEP.findall(section):
            known = numbers_in(str(steps))
            if "examples/" in section:
                known |= numbers_in(SPREADSHEET.read_text().replace(",", " "))
            fractions = {each for each in known if each < 1}
            known |= {100 * each for each in fractions} | {100 - 100 * each for each in fractions}
            prose = STEP.sub("", section).partition("\n")[2].replace("A4", "")
            found |= numbers_in(prose) - known
    return found


def test_every_answer_that_is_shown_is_the_real_one(outputs):
    assert [bool(shown) for _, shown in STEP.findall(PAGE)] == [bool(x.strip()) for x in outputs]
    assert wrong_answers(PAGE, outputs) == []


def test_the_saved_report_has_the_verdict_that_is_shown(outputs, folder):
    statements = (json.loads(each).get("statement", "") for each in outputs if each.strip())
    (verdict,) = (each for each in statements if "0 failures in 16 units" in each)
    report = html.unescape((folder / "verdict.html").read_text())
    assert verdict.partition(". ")[0] in report


def test_the_prose_quotes_only_figures_that_are_shown():
    assert unfounded_figures(PAGE) == set()
    assert unfounded_figures(PAGE.replace("is 45% at", "is 46% at")) == {46}


def test_the_plain_test_in_the_opening_has_its_true_size(client):
    claim = {"reliability": 0.95, "confidence": 0.9}
    assert f"run {client.answer('/v1/plans/attribute', claim)['sample_size']} motors" in PAGE


@pytest.mark.parametrize(
    ("right", "wrong", "where"),
    [
        ('"sample_size": 32', '"sample_size": 31', "/classical/sample_size"),
        ('"further_test_time": 564.2', '"further_test_time": 564.1', "/further_test_time"),
        ('"lower": 1016', '"lower": 1015', "/fits"),
        ("give 90.1% confidence", "give 90.2% confidence", "/statement"),
        (',\n    {"code": "prior_dominates", "effect": "note"}', "", "/warnings"),
    ],
)
def test_an_altered_answer_is_caught(outputs, right, wrong, where):
    (found,) = wrong_answers(PAGE.replace(right, wrong), outputs)
    assert found.startswith(f"{where} ")
