"""The heat map."""

import io
import re

import matplotlib
import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from harness.reference import link_entry, link_matrix
from tests.areas.web.support import LARGEST_N, api, enter, heatmap, in_view, press, readout

BILLION = "v1,link,n=1000000000,seed=42"


def pixel_at(page, x, y):
    """The page's coordinates of a spot given as shares of the heat map's side."""
    box = heatmap(page).bounding_box()
    return box["x"] + x * box["width"], box["y"] + y * box["height"]


def colours(page, n):
    """The red, green and blue at the middle of each cell."""
    picture = np.asarray(Image.open(io.BytesIO(heatmap(page).screenshot())).convert("RGB"))
    centres = ((np.arange(n) + 0.5) * len(picture) / n).astype(int)
    return picture[np.ix_(centres, centres)].astype(int)


@pytest.mark.parametrize(
    "permalink",
    ["v1,link,n=70,seed=42", "v1,map,n=70,seed=1,scale=1e-7", "v1,points,n=70,seed=1,dimension=3"],
)
def test_a_pointed_at_cell_shows_the_api_s_value(page, visit, server, permalink):
    visit(permalink)
    for i, j in [(0, 0), (3, 17), (17, 3), (69, 5), (65, 68)]:
        page.mouse.move(*pixel_at(page, (j + 0.5) / 70, (i + 0.5) / 70))
        assert readout(page) == (i, j, api(server, f"{permalink}/distance/{i}/{j}")["distance"])


def test_cells_have_matplotlib_s_viridis_colours_and_a_legend(page, visit):
    visit("v1,link,n=20,seed=42", "matrix?i=0&j=0")
    expected = 255 * matplotlib.colormaps["viridis"](link_matrix(20, 42))[..., :3]
    np.testing.assert_allclose(colours(page, 20), expected, atol=8)
    labels = page.get_by_label("Colour scale").locator(".ticks span")
    expect(labels).to_have_text(["0", "0.2", "0.4", "0.6", "0.8", "1"])


@pytest.mark.parametrize(
    ("fields", "ticks"),
    [("normal", ["-2", "0", "2"]), ("sign,scale=0.01", ["-0.01", "-0.005", "0", "0.005", "0.01"])],
)
def test_signed_cells_are_blue_below_zero_grey_at_it_and_red_above(page, visit, fields, ticks):
    visit(f"v1,link,n=20,seed=42,distribution={fields}", "matrix?i=0&j=0")
    red, _, blue = colours(page, 20).transpose(2, 0, 1)
    draws = link_matrix(20, 42) + np.eye(20) / 2
    is_clear = (abs(draws - 0.5) > 0.02) | np.eye(20, dtype=bool)
    assert np.array_equal(np.sign(red - blue)[is_clear], np.sign(draws - 0.5)[is_clear])
    expect(page.get_by_label("Colour scale").locator(".ticks span")).to_have_text(ticks)


def test_a_jump_reaches_the_last_pair_of_the_largest_model(page, visit):
    visit(f"v1,link,n={LARGEST_N},seed=42")
    enter(page, {"Row i": f"{LARGEST_N - 2:,}", "Column j": LARGEST_N - 1})
    press(page, "Jump")
    assert readout(page) == (LARGEST_N - 2, LARGEST_N - 1, 0.8906644737120487)
    assert in_view(page) == [LARGEST_N - 48, LARGEST_N - 1] * 2


@pytest.mark.parametrize("index", ["20", "-1", "1.5", "x"])
def test_a_jump_outside_the_matrix_is_refused(page, visit, index):
    visit("v1,link,n=20,seed=42")
    enter(page, {"Column j": index})
    press(page, "Jump")
    expect(page.get_by_label("Column j")).to_have_accessible_description(re.compile("0 to 19"))


@pytest.mark.parametrize("n", [1000, 10**9, LARGEST_N])
def test_the_whole_matrix_is_a_small_stated_sample_of_exact_entries(page, visit, n):
    visit(f"v1,link,n={n},seed=42")
    heatmap(page)
    posts = []
    page.on("request", lambda request: request.method == "POST" and posts.append(request))
    press(page, "Whole matrix")
    assert in_view(page) == [0, n - 1] * 2
    expect(page.locator(".extent")).to_contain_text("a sample")
    assert 0 < sum(len(post.post_data_json["pairs"]) for post in posts) <= 192**2

    page.mouse.move(*pixel_at(page, 0.97, 0.3))
    i, j, value = readout(page)
    assert (i / n, j / n) == pytest.approx((0.3, 0.97), abs=0.02)
    assert value == link_entry(n, 42, i, j)


def test_dragging_pans_and_the_wheel_zooms_about_the_pointer(page, visit):
    visit(BILLION, "matrix?top=5000&left=7000&span=40")
    page.mouse.move(*pixel_at(page, 0.76, 0.51))
    page.mouse.down()
    page.mouse.move(*pixel_at(page, 0.76 - 20.5 / 40, 0.51 - 10.5 / 40), steps=3)
    page.mouse.up()
    assert in_view(page) == [5010, 5050, 7020, 7060]

    page.mouse.move(*pixel_at(page, 0.25, 0.75))
    pointed = readout(page)
    page.mouse.wheel(0, -400)
    expect(page).to_have_url(re.compile("span=10$"))
    assert readout(page) == pointed


def test_two_fingers_zoom(new_page, server):
    page = new_page(has_touch=True)
    page.goto(f"{server.url}/#/models/{BILLION}/matrix?span=40")
    x, y = map(round, pixel_at(page, 0.3, 0.5))
    screen = page.context.new_cdp_session(page)
    for phase, gap in [("touchStart", 100), ("touchMove", 200)]:
        fingers = [{"x": x, "y": y}, {"x": x + gap, "y": y}]
        screen.send("Input.dispatchTouchEvent", {"type": phase, "touchPoints": fingers})
    expect(page).to_have_url(re.compile("span=20$"))


def test_keys_move_pan_and_zoom(page, visit):
    visit(BILLION)
    for key in ["ArrowDown", "ArrowDown", "ArrowRight", "ArrowRight", "ArrowUp"]:
        heatmap(page).press(key)
    assert readout(page) == (1, 3, link_entry(10**9, 42, 1, 3))
    heatmap(page).press("Shift+ArrowRight")
    assert in_view(page) == [0, 47, 24, 71]
    heatmap(page).press("+")
    assert in_view(page) == [12, 35, 36, 59]
    heatmap(page).press("0")
    assert in_view(page) == [0, 10**9 - 1] * 2
    heatmap(page).press("Enter")
    assert in_view(page) == [0, 47] * 2


def test_the_address_brings_back_the_view_and_the_picked_cell(page, new_page, visit):
    visit(BILLION, "matrix?top=123456&left=654321&span=10")
    page.mouse.click(*pixel_at(page, 0.25, 0.55))
    expect(page).to_have_url(re.compile("i=123461&j=654323"))
    friend = new_page()
    friend.goto(page.url)
    assert in_view(friend) == [123456, 123465, 654321, 654330]
    assert readout(friend) == (123461, 654323, link_entry(10**9, 42, 123461, 654323))


def test_a_garbled_address_still_shows_the_matrix(page, visit):
    visit("v1,link,n=2,seed=42", "nonsense?i=-4&j=1e99&span=x&top=%")
    assert readout(page) == (0, 1, 0.7739560485559633)
    assert in_view(page) == [0, 1, 0, 1]


def test_tiles_that_fail_are_reported_and_fetched_again_when_asked(page, visit):
    visit(BILLION)
    heatmap(page)
    page.route("**/distances?*", lambda route: route.abort())
    press(page, "Whole matrix")
    expect(page.locator(".failure")).to_contain_text("The server does not answer.")
    page.unroute_all()
    press(page, "Try again")
    page.mouse.move(*pixel_at(page, 0.8, 0.3))
    i, j, value = readout(page)
    assert value == link_entry(10**9, 42, i, j)
    expect(page.locator(".failure")).to_have_count(0)
