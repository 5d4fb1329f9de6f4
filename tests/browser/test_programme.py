"""A programme in the workbench: from plans, through a file and another server, to paper."""

import json
import re

from playwright.sync_api import expect

from harness.processes import Service
from harness.programmes import EXAMPLES, numbered
from harness.published import PROSCHAN
from tests.support.browsing import (
    address,
    assert_accessible,
    choose_file,
    click,
    plot,
    settle,
    statement,
)
from zerofail.catalogue.operations import OPERATIONS

CLAIM = {"reliability": 0.9, "confidence": 0.9}
PLAN = CLAIM | {"design_life": 1000, "shape": 2, "sample_size": 12, "reference": "<b>Heat</b>"}


def add(page, root, path, request):
    page.goto(root + address(path, request))
    page.get_by_role("heading", level=1).wait_for()
    settle(page)
    click(page, "Add to the programme")
    expect(page.get_by_text("Added to the programme.")).to_be_visible()


def statuses(page):
    return page.locator(".programme td .outcome")


def saved(page, button):
    with page.expect_download() as download:
        click(page, button)
    return download.value.path().read_text()


def test_from_plans_to_verdicts_by_way_of_a_file_and_another_server(
    open_page, service, client, tmp_path
):
    file = b"hours,status,units\n1000,S,30\n"
    dataset = client.post("/v1/datasets", content=file, params={"name": "rig.csv"}).json()["id"]
    job = client.submit("exponential-populations", PROSCHAN | {"sampler": {"seed": 1}})
    client.result(job)
    page = open_page(service.url, "/app")
    add(page, service.url, "/plans/weibull", PLAN)
    from_file = CLAIM | {"design_life": 1000, "shape": 2, "dataset_id": dataset}
    add(page, service.url, "/verdicts/weibull", from_file)
    from_job = CLAIM | {"design_life": 1, "job_id": job, "group": "plane 4"}
    add(page, service.url, "/verdicts/from-job", from_job)
    click(page, "See it")
    expect(statuses(page)).to_have_text(["Planned", "Demonstrated", "Demonstrated"])
    assert_accessible(page)
    text = saved(page, "Save programme")
    assert json.loads(text)["version"] == 1

    with Service(tmp_path) as other:
        page = open_page(other.start().wait_for_workers().url, "/app")
        choose_file(page, text, "programme.json")
        expect(page.get_by_role("alert").filter(has_text="There is no")).to_have_count(2)
        expect(statuses(page)).to_have_text(["Planned"])
        click(page, "Use its saved rows")
        expect(statuses(page)).to_have_count(2)
        click(page, "Run its saved job")
        expect(statuses(page)).to_have_count(3)
        click(page, "Judge this test")
        click(page, "ran as planned")
        click(page, "Put in the programme, as “<b>Heat</b>”")
        click(page, "See it")
        expect(statuses(page)).to_have_text(["Demonstrated"] * 3)
        expect(page.locator(".programme .statement")).to_contain_text("is complete")
        assert "rig.csv, SHA-256" in saved(page, "Save CSV")
        page.close()


def test_a_bad_leg_is_marked_and_nothing_is_lost(open_page, service):
    good = {"name": "Drop", "path": "/v1/plans/attribute", "body": CLAIM}
    items = [good, good | {"name": "Slip", "body": CLAIM | {"confidence": 90}}]
    page = open_page(service.url, "/app")
    choose_file(page, json.dumps({"items": items}), "programme.json")
    expect(page.get_by_role("row").nth(2)).to_contain_text("For 90%, send 0.9")
    expect(statuses(page)).to_have_text(["Planned"])
    assert len(json.loads(saved(page, "Save programme"))["items"]) == 2
    page.get_by_role("button", name="Remove leg 2").click()
    expect(page.locator(".programme .statement")).to_contain_text("not finished")
    click(page, "Undo")
    page.reload()
    expect(page.get_by_label("Name of leg 2")).to_have_value("Slip")


def test_twenty_legs_print_on_a4_landscape_with_nothing_cut_off(browser, client):
    items = numbered(EXAMPLES[::-1])
    items[0] |= {"name": "W" * 200, "requirement": "https://plm.example/" + "x" * 300}
    page = browser.new_page(viewport={"width": round(265 / 25.4 * 96), "height": 700})
    page.set_content(client.post("/v1/programmes?format=html", json={"items": items}).text)
    page.emulate_media(media="print")
    faults = page.evaluate("""() => [...document.querySelectorAll("body *")].filter((each) =>
        each.getBoundingClientRect().right > innerWidth + 1 ||
        each.scrollWidth > each.clientWidth + 1 && each.clientWidth ||
        parseFloat(getComputedStyle(each).fontSize) < 8 * 96 / 72 - 0.01
    ).map((each) => each.outerHTML.slice(0, 80))""")
    assert faults == []
    assert page.locator("tbody tr").count() == 20
    boxes = re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", page.pdf(prefer_css_page_size=True))
    assert len(boxes) > 1
    assert {
        (round(float(wide) * 25.4 / 72), round(float(high) * 25.4 / 72)) for wide, high in boxes
    } == {(297, 210)}
    page.close()


def test_a_system_s_plan_leads_to_its_verdict(open_page, service):
    page = open_page(service.url, "/app#/plans/system?example=0")
    expect(page.get_by_role("group", name="Rows of parts").get_by_role("row")).to_have_count(4)
    click(page, "Judge this test")
    expect(statement(page).locator(".outcome")).to_have_text("Undecided")
    click(page, "Every test ran as planned")
    expect(statement(page).locator(".outcome")).to_have_text("Demonstrated")
    assert_accessible(page)


def test_an_estimation_plan_leads_to_the_fit_that_will_judge_it(open_page, service):
    (example,) = OPERATIONS["/v1/plans/estimation"].examples.values()
    page = open_page(service.url, address("/plans/estimation", example | {"replicates": 0}))
    expect(plot(page, "The layout on the guessed life")).to_be_visible()
    assert_accessible(page)
    click(page, "Judge this test")
    click(page, "Upload")
    rows = [(95, 1500), (95, 1900), (110, 800), (110, 1100), (125, 300), (125, 420)]
    choose_file(page, "celsius,hours,status\n" + "".join(f"{c},{t},F\n" for c, t in rows))
    click(page, "as a stress")
    click(page, "Back to")
    expect(statement(page)).to_contain_text("B10 with celsius = 55")
