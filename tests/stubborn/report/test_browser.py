"""The report in headless Chromium, with every request for anything but the file blocked."""

import pytest
from playwright.sync_api import expect

from analytics.choices import Checks, Dynamics
from analytics.study.accounts import Accounts
from analytics.study.comparison import robustness
from analytics.study.defence import impact
from analytics.study.opinions import simulate
from analytics.study.targets import optimize
from graph.records import User
from graph.topic import Topic
from ingest.load import load
from stubborn.report.page import report
from tests import small_debate
from tests.chromium import chromium, needs_chromium

MARKUP_HANDLE = "</script><b>x</b>"
MARKUP_NAME = '<img src=x onerror="document.title=1"> {{ 7*7 }}'

pytestmark = needs_chromium


@pytest.fixture(scope="module")
def opened(database, tmp_path_factory):
    topic = small_debate.store(Topic(database, "<i>browser</i> test"))
    load(topic, [User(small_debate.dense_greedy(1)[0], MARKUP_HANDLE, MARKUP_NAME)])
    optimize(topic, 12)
    robustness(topic, 2, checks=Checks(samples=1))
    impact(topic, Accounts(bots=True))
    simulate(topic, Dynamics(steps=20))
    address = report(topic, tmp_path_factory.mktemp("report") / "report.html").path.as_uri()
    complaints = []

    def block(route):
        complaints.append(route.request.url)
        route.abort()

    with chromium() as browser:
        page = browser.new_page(viewport={"width": 1200, "height": 900})
        page.route(lambda url: not url.startswith(("file:", "blob:")), block)
        page.on("console", lambda message: complaints.append(message.text))
        page.on("pageerror", lambda error: complaints.append(str(error)))
        page.goto(address)
        page.wait_for_selector("body[data-drawn]")
        yield page, complaints


@pytest.fixture
def page(opened):
    page, complaints = opened
    yield page
    assert complaints == []


def column(page, heading):
    index = page.locator("#target-table th").all_inner_texts().index(heading)
    return page.locator(
        f"#target-table tbody tr:visible td:nth-child({index + 1})"
    ).all_inner_texts()


def test_every_chart_is_drawn(page):
    charts = page.locator(".chart").all()
    assert len(charts) == 10
    assert all(chart.locator(".scatterlayer path").count() for chart in charts)
    expect(page.locator("#chart-network .scatterlayer .point")).to_have_count(40)


def test_the_table_sorts_by_number_both_ways(page):
    for reverse in (False, True):
        page.locator("#target-table th", has_text="Followers").click()
        counts = list(map(int, column(page, "Followers")))
        assert counts == sorted(counts, reverse=reverse)
    page.locator("#target-table th", has_text="Rank").click()
    assert column(page, "Rank") == [str(rank) for rank in range(1, 13)]


def test_the_search_keeps_only_matching_rows(page):
    wanted = column(page, "Handle")[4]
    page.get_by_role("searchbox").fill(wanted.upper())
    assert column(page, "Handle") == [wanted]
    page.get_by_role("searchbox").fill("")
    assert len(column(page, "Handle")) == 12


def test_markup_in_a_profile_stays_text_in_the_table_and_on_hovering(page):
    assert f"@{MARKUP_HANDLE}" in column(page, "Handle")
    assert MARKUP_NAME in column(page, "Name")
    assert page.title() == "Who moves opinion: <i>browser</i> test"
    notes = []
    for star in (
        page.locator("#chart-network .trace", has=page.locator(".point"))
        .last.locator(".point")
        .all()
    ):
        star.hover(force=True)
        page.wait_for_timeout(120)  # Plotly answers the pointer at intervals.
        notes.append(page.locator("#chart-network .hovertext").text_content())
    assert any(note.startswith(f"@{MARKUP_HANDLE}") for note in notes)


def test_the_network_zooms_and_resets(page):
    def span():
        low, high = page.evaluate("document.getElementById('chart-network').layout.yaxis.range")
        return high - low

    whole = span()
    page.get_by_label("Zoom in").click()
    assert span() < 0.7 * whole
    page.get_by_role("button", name="Reset").click()
    assert span() == pytest.approx(whole, rel=0.05)


@pytest.mark.parametrize("kind, start", [("png", b"\x89PNG"), ("svg", b"<svg")])
def test_a_chart_can_be_saved_from_the_page(page, kind, start):
    with page.expect_download() as download:
        page.locator(f"[data-save={kind}]").first.click()
    assert download.value.path().read_bytes().startswith(start)


def test_nothing_sticks_out_at_the_width_of_a_phone(page):
    page.set_viewport_size({"width": 360, "height": 740})
    page.wait_for_function("document.documentElement.scrollWidth <= 360")
    assert all(chart.bounding_box()["width"] > 280 for chart in page.locator(".chart").all())
