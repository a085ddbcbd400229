"""Walks, listed and drawn."""

import re

import numpy as np
from playwright.sync_api import expect

from tests.areas.web.support import api, column, enter, fact, press

SMALL = "v1,link,n=20,seed=42"


def listed_path(page):
    return [int(text.replace(",", "")) for text in column(page, "Steps", 2)]


def drawn(page, selector, attributes):
    """Attributes of the plane's marks, as shares of its side."""
    svg = page.get_by_label("The walk among the points")
    side = float(svg.get_attribute("width"))
    script = "(marks, names) => marks.map((mark) => names.map((name) => +mark.getAttribute(name)))"
    return np.array(svg.locator(selector).evaluate_all(script, attributes)) / side


def test_the_transient_and_the_cycle_are_told_apart(page, visit):
    visit(SMALL, "walk?start=3&memory=2")
    path = [3, 18, 0, 5, 18, 3, 9, 10, 15, 14, 12, 11]
    assert listed_path(page) == path
    assert column(page, "Steps", 4) == ["transient"] * 4 + ["cycle"] * 8
    picture = page.get_by_label("The walk as a tail and a ring")
    expect(picture.locator("text")).to_have_text([str(point) for point in path])
    expect(picture.locator(".stop.cycle")).to_have_count(8)


def test_a_long_walk_s_picture_accounts_for_every_point(page, visit, server):
    permalink = "v1,link,n=10000,seed=42"
    visit(permalink, "walk?memory=5")
    picture = page.get_by_label("The walk as a tail and a ring")
    expect(picture).to_contain_text("more")
    labels = picture.locator("text").all_text_contents()
    points = sum(int(text.split()[0]) if "more" in text else 1 for text in labels)
    assert points == len(api(server, f"{permalink}/walks/0?memory=5")["path"])


def test_a_walk_cut_short_claims_no_cycle(page, visit):
    visit(SMALL, "walk?start=3&memory=2&steps=3")
    expect(page.get_by_label("Outcome")).to_contain_text("No cycle was found within 3 steps.")
    expect(fact(page, "period")).to_have_count(0)


def test_a_temperature_makes_the_walk_stochastic(page, visit):
    visit(SMALL, "walk")
    expect(page.get_by_label("Walk seed")).to_be_disabled()
    enter(page, {"Start": 3, "Memory": 1, "Most steps": 6, "Temperature": 0.2, "Walk seed": 0})
    press(page, "Walk")
    assert listed_path(page) == [3, 8, 3, 8, 3, 17, 2]


def test_too_long_a_memory_is_refused_beside_its_field(page, visit):
    visit(SMALL, "walk?memory=20")
    expect(page.get_by_label("Memory")).to_have_accessible_description(re.compile("0 to 19"))


def test_a_slow_walk_waits_to_be_asked_for_and_can_be_stopped(page, visit):
    page.route("**/walks/*", lambda _: None)
    visit("v1,link,n=1000000000,seed=42", "walk")
    expect(page.get_by_text("Press Walk to begin.")).to_be_visible()
    with page.expect_request("**/walks/*"):
        press(page, "Walk")
    expect(page.get_by_role("status")).to_contain_text("Walking…")
    with page.expect_event("requestfailed"):
        press(page, "Stop")
    expect(page.get_by_text("Stopped.")).to_be_visible()


def test_a_walk_in_the_plane_is_drawn_at_numpy_s_coordinates(page, visit):
    visit("v1,points,n=300,seed=42,dimension=2,scale=7", "walk?start=3&memory=4")
    path = listed_path(page)
    page.get_by_label("Show the whole medium").check()
    points = np.random.default_rng(42).random((300, 2))
    upright = points * [1, -1] + [0, 1]
    # The start is drawn last, on top of the rest.
    np.testing.assert_allclose(drawn(page, ".stop", ["cx", "cy"]), upright[[*path[1:], path[0]]])
    assert page.locator(".crowd").get_attribute("d").count("M") == 300


def test_a_move_across_a_periodic_edge_goes_the_short_way(page, visit):
    visit("v1,points,n=30,seed=42,dimension=2", "walk?memory=29")
    x1, y1, x2, y2 = drawn(page, "line", ["x1", "y1", "x2", "y2"]).T
    assert len(x1) > len(listed_path(page)), "a move across an edge is drawn from both ends"
    assert max(abs(x2 - x1).max(), abs(y2 - y1).max()) <= 0.5


def test_a_walk_among_more_points_than_are_fetched_is_drawn_and_says_so(page, visit):
    visit("v1,points,n=2000000,seed=42,dimension=2,boundary=open", "walk?start=1999999&memory=3")
    stops = drawn(page, ".stop", ["cx", "cy"])
    assert len(stops) == len(listed_path(page))
    assert ((stops > 0) & (stops < 1)).all()
    expect(page.get_by_text("of the points in it are drawn")).to_be_visible()
