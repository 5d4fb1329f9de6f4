"""The manual lists every code that an error can have, and no other."""

import ast
import inspect
import re
from http import HTTPStatus
from importlib import import_module
from pathlib import Path

from service.api import handlers
from service.compute import validation
from zerofail.errors import InputError

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "integration.md").read_text()


def section(heading):
    return PAGE.partition(f"# {heading}\n")[2].partition("\n#")[0]


def codes_under(heading):
    return set(re.findall(r"^\| `([\w-]+)` \|", section(heading), re.M))


def calls_of(name):
    """Each call in the service and the workers, with the name of its module."""
    for path in [*(ROOT / "service").rglob("*.py"), *(ROOT / "workers").rglob("*.py")]:
        module = ".".join(path.relative_to(ROOT).with_suffix("").parts)
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Call) and getattr(node.func, "id", None) == name:
                yield module, node


def written_out(module, argument):
    """The value of a literal or of a module's constant; None if it is computed."""
    if isinstance(argument, ast.Constant):
        return argument.value
    if isinstance(argument, ast.Name):
        return getattr(import_module(module), argument.id, None)
    return None


def test_every_problem_is_listed_with_its_status():
    found, computed_in = set(), []
    for module, call in calls_of("ProblemError"):
        status, code = (written_out(module, each) for each in call.args[:2])
        if code:
            found.add((status, code))
        else:
            computed_in.append(module)
    # These two places compute a code: one for the framework's own errors, and one for any 422.
    assert sorted(computed_in) == ["service.api.handlers", "service.problems"]
    for status in handlers._FRAMEWORK_DETAILS:
        found.add((status, HTTPStatus(status).phrase.lower().replace(" ", "-")))
    found |= {(422, each.code) for each in [InputError, *InputError.__subclasses__()]}
    for module, call in calls_of("unprocessable"):
        if len(call.args) > 1 and (code := written_out(module, call.args[1])):
            found.add((422, code))

    listed = re.findall(r"^\| (\d{3}) \| `([\w-]+)` \|", section("Errors"), re.M)
    assert {(int(status), code) for status, code in listed} == found


def test_every_code_of_a_field_is_listed():
    returned = re.findall(r'return "([\w-]+)"', inspect.getsource(validation._code_of))
    assert codes_under("The fields at fault") == {*validation._CODES.values(), *returned}


def test_every_code_of_a_failed_job_is_listed():
    found = {
        written_out(module, argument.value)
        for module, call in calls_of("JobError")
        for argument in call.keywords
        if argument.arg == "code"
    }
    assert codes_under("Jobs that fail") == found
