"""What only Chromium can show."""

from urllib.parse import quote

import pytest
from playwright.sync_api import expect
from support.alarms import put_alarm
from support.console import NASTY, NASTY_TITLE, console_plant, fill, served, station

from pumphouse_services.console._navigation import PAGES
from pumphouse_services.console.access._secrets import hash_password
from pumphouse_services.store._alarms import present_alarms
from pumphouse_services.store._users import add_account, remove_account


@pytest.fixture
def plant(tmp_path, database):
    plant = console_plant(tmp_path, name=NASTY_TITLE)
    fill(database, plant)
    return plant


def test_names_stay_text_and_pages_fit_a_phone_with_no_internet(plant, database, page):
    put_alarm(database, "zone_left", f"{NASTY}/P1", parameters={"place": [NASTY_TITLE]})
    asked, complaints = [], []
    page.on("request", lambda request: asked.append(request.url))
    page.on("console", lambda message: message.type == "error" and complaints.append(message.text))
    page.set_viewport_size({"width": 360, "height": 740})
    own = quote(NASTY)
    paths = [one.path for one in PAGES if one.name != "station"] + ["/alarms/journal", "/alarms/statistics"]
    with served(plant, database, demo=True) as console:
        for path in [*paths, f"/station?id={own}&trend={own}/P1/power&trend={own}/{own}"]:
            page.goto(console.address + path)
            expect(page.locator(".chart .plot.js-plotly-plot")).to_have_count(page.locator(".chart").count())
            assert NASTY_TITLE in page.title()
            assert NASTY_TITLE in page.inner_text("main"), path
            assert page.locator(".planted, img").count() == 0, path
            assert page.evaluate("document.documentElement.scrollWidth") <= 360, path
        expect(page.locator("#trend .annotation-text")).to_have_text(
            [f"{NASTY}, {NASTY} (No data)", f"{NASTY_TITLE} · Power, kW"]
        )
        expect(page.locator("#curve-1 .point").last).to_be_visible()
        page.goto("about:blank")
    assert complaints == []
    assert all(url.startswith(console.address) for url in asked)


def test_an_alarm_leaves_room_for_its_points_name_on_the_overview(tmp_path, database, page):
    plant = console_plant(tmp_path, {"north": station("North", point_name="Hill Street")})
    fill(database, plant, town_pressure=20.0)
    put_alarm(database, "pressure_low", "north/town", priority="high")
    page.set_viewport_size({"width": 1280, "height": 800})
    with served(plant, database, demo=True) as console:
        page.goto(console.address)
        assert page.locator(".pressures a").bounding_box()["height"] < 30  # one line
        page.goto("about:blank")


def test_updates_keep_zoom_focus_and_typing_and_a_lost_server_shows(plant, database, page):
    alarm = put_alarm(database, "zone_left", "north/P1")
    add_account(database, "olena", "operator", hash_password("three plain words"))
    with served(plant, database) as console:
        page.goto(f"{console.address}/station?id=north")
        page.get_by_label("Name").fill("olena")
        page.get_by_label("Password").fill("three plain words")
        page.keyboard.press("Enter")

        area = page.locator("#curve-1 .nsewdrag")
        area.hover(position={"x": 100, "y": 50})
        page.mouse.down()
        area.hover(position={"x": 300, "y": 150}, force=True)
        page.mouse.up()
        page.get_by_role("button", name="Reset zoom").wait_for()
        shown_range = "document.querySelector('#curve-1 .plot').layout.xaxis.range"
        zoomed = page.evaluate(shown_range)
        page.get_by_role("checkbox", name="P1 · Power").check()
        page.get_by_text("Shelve…").press("Enter")
        page.keyboard.press("Tab")
        page.keyboard.type("bearing ")

        # A worse alarm takes the first place in the list, and redraws the chart's point.
        figure = page.get_attribute("#curve-1", "data-figure")
        put_alarm(database, "no_flow", "north/P1", priority="high")
        fill(database, plant, ["north"], [minute + 0.5 for minute in range(-9, 0)], flow=1000.0)
        page.locator("[data-alarm='no_flow:north/P1']").wait_for()
        expect(page.locator("#curve-1")).not_to_have_attribute("data-figure", figure)
        page.keyboard.type("change")
        page.keyboard.press("Enter")
        expect(page.locator(f"#alarm-{alarm.id}")).to_contain_text("Shelved · olena")
        assert [(one.state, one.reason) for one in present_alarms(database)] == [
            ("unacknowledged", None),
            ("shelved", "bearing change"),
        ]
        assert page.evaluate(shown_range) == zoomed
        assert zoomed[0] > 0
        assert page.get_by_role("checkbox", name="P1 · Power").is_checked()
        page.get_by_role("button", name="Reset zoom").click()
        page.wait_for_function(f"() => {shown_range}[0] === 0")

        trend = page.locator("#trend .nsewdrag").first
        trend.hover(position={"x": 500, "y": 30})
        page.mouse.down()
        trend.hover(position={"x": 700, "y": 30}, force=True)
        with page.expect_response(lambda reply: "/station/trends" in reply.url and "from=" in reply.url) as detail:
            page.mouse.up()
        assert 5 < len(detail.value.json()["data"][0]["x"]) < 30  # about a quarter of the hour's readings

        page.get_by_role("button", name="Sound off").click()
        expect(page.locator("#sound")).to_have_attribute("aria-pressed", "true")

        page.context.set_offline(True)
        expect(page.get_by_text("No answer from the server.", exact=True)).to_be_visible()
        expect(page.locator("#diagram .value").first).to_have_css("text-decoration-line", "line-through")
        page.get_by_role("button", name="Acknowledge").click()
        expect(page.locator("#refusal")).to_contain_text("That was not done.")
        page.context.set_offline(False)
        expect(page.locator("#lost")).to_be_hidden()
        remove_account(database, "olena")
        expect(page.get_by_text("Your login has ended.")).to_be_visible()
