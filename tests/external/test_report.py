"""Drives the report in headless Chromium."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

NAME = "</script><b>"


@pytest.fixture
def open_report(cliffedge):
    """Opens the report on a question, and afterwards checks that the page stayed quiet."""
    complaints = []
    with sync_playwright() as playwright:
        chromium = os.environ.get("CHROMIUM") or shutil.which("chromium")
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        page.on("console", lambda message: complaints.append(message.text))
        page.on("pageerror", complaints.append)
        requests = []
        page.on("request", lambda request: requests.append(request.url))
        report = cliffedge.folder / "report.html"

        def open_it(*question, status=0):
            cliffedge.run("report", *question, "-o", report, status=status)
            page.goto(report.as_uri())
            return page

        yield open_it
        assert complaints == [] and requests == [report.as_uri()]


def labels(page, selector):
    return sorted(page.locator(f"#picture {selector} text").all_text_contents())


def test_choosing_lights_up_events_and_crests(open_report):
    page = open_report("fig_wreath.ll", "--bad-marking", "b10")
    assert page.inner_text("#verdict") == "The start is free, and doom is 2 decisions away."
    assert labels(page, ".lit.node") == []
    page.click("#ridge-table tbody tr")
    assert labels(page, ".lit.node") == ["beta", "gamma", "x", "y", "z"]
    assert labels(page, ".crest") == ["beta", "gamma"]
    page.click("#clear")
    assert labels(page, ".lit.node") == []
    page.press("#configuration-table tbody tr", "Enter")
    assert labels(page, ".crest") == ["beta", "gamma"]


def test_ridges_filter_and_sort(open_report, cliffedge):
    question = ["cell_fate.bnet", "--init", "TNF=1,ATP=1,cIAP=1", "--bad-phenotype", "C3=1"]
    ridges = cliffedge.json("ridges", *question)["ridges"]
    page = open_report(*question)
    rows = page.locator("#ridge-table tbody tr:visible")
    assert rows.count() == len(ridges)
    page.check("#joint")
    assert 0 < rows.count() == sum(len(ridge["transitions"]) > 1 for ridge in ridges)
    page.uncheck("#joint")
    page.fill("#filter", "rip1 1->0")
    assert 0 < rows.count() < len(ridges)
    assert all("RIP1" in text for text in rows.all_inner_texts())
    page.fill("#filter", "")
    cliffs = sorted(int(ridge["cliffs"]) for ridge in ridges)
    for expected in (cliffs, cliffs[::-1]):
        page.click("#ridge-table th:has-text('Cliffs')")
        assert list(map(int, rows.locator("td:nth-child(3)").all_inner_texts())) == expected
    rows.first.click()
    histories = page.locator("#configuration-table tbody tr:visible")
    assert histories.count() == int(rows.first.locator("td").last.inner_text())
    lit = len(labels(page, ".lit.node"))
    histories.first.click()
    assert len(labels(page, ".lit.node")) == int(histories.first.locator("td").nth(2).inner_text())
    assert page.locator("#picture .node:visible").count() < lit


def test_a_large_picture_opens_on_the_smallest_histories(open_report):
    page = open_report("cell_fate.bnet", "--init", "TNF=1,ATP=1,cIAP=1", "--bad-phenotype", "C3=1")
    visible = page.locator("#picture .node:visible")
    assert 0 < visible.count() <= 24
    rows = page.locator("#configuration-table tbody tr")
    sizes = list(map(int, rows.locator("td:nth-child(3)").all_inner_texts()))
    assert sizes == sorted(sizes) and rows.first.get_attribute("aria-selected") == "true"
    page.click("#clear")
    assert visible.count() > 200


def test_a_name_stays_text(open_report, cliffedge):
    net = (cliffedge.folder / "fig_running.ll").read_text()
    (cliffedge.folder / "<b>.ll").write_text(net.replace("alpha", NAME).replace("p8", NAME))
    page = open_report("<b>.ll", "--bad-marking", NAME, "--interventions")
    page.fill("#filter", NAME)
    page.click("#ridge-table tbody tr:visible")
    assert labels(page, ".crest") == [NAME, "gamma"]
    for part in ("#ridge-run", "#selection", "#attractors", "#interventions", "#question"):
        assert NAME in page.inner_text(part)
    assert page.locator("b").count() == 0


def test_a_partial_report_names_its_gaps(open_report):
    page = open_report("phage_lambda.an", "--bad-phenotype", "CI=0", "--max-events", "5", status=3)
    assert "minimal doomed configurations" in page.inner_text("#gaps")
    assert labels(page, ".node") and "whole up to size" in page.inner_text("#configurations")
    page.click("#ridge-table tbody tr")
    assert "Shortest run: " in page.inner_text("#ridge-run")


def test_a_set_of_starts_gets_a_heat_map_and_the_fates_of_its_inputs(open_report, cliffedge):
    start = ["cell_fate.bnet", "--init", "ATP=1", "--all-inputs", "--by", "C3,ATP"]
    question = [*start, "--bad-phenotype", "C3=1", "--bad-phenotype", "ATP=0"]
    attractors = cliffedge.json("attractors", *question)["attractors"]
    page = open_report(*question)
    assert page.inner_text("#verdict") == "Of 4 starts, 1 is free and 3 are doomed (0 bad already)."
    assert page.inner_text("#doomed-when") == "A start is doomed when TNF=1 or FAS=1."

    rows = page.locator("#heat-map tbody tr").all()
    for row, attractor in zip(rows, attractors, strict=True):
        tiles = [tile.get_attribute("title") for tile in row.locator("td").all()]
        assert tiles and set(tiles) <= set(attractor["constant"])

    fates = page.locator("#environment-table thead th").all_inner_texts()[3:]
    allowed = {}
    for row in page.locator("#environment-table tbody tr").all():
        inputs, _, _, *marks = row.locator("td").all_inner_texts()
        allowed[inputs] = [
            fate.split()[-2:] for fate, mark in zip(fates, marks, strict=True) if mark
        ]
    assert allowed == {
        "TNF=0 and FAS=0": [["C3=0", "ATP=1"]],
        "TNF=1 or FAS=1": [["C3=0", "ATP=0"], ["C3=1", "ATP=1"]],
    }
