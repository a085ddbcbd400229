"""The graph of short links, against SciPy's components of NumPy's matrix."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy.optimize import brentq
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from tests.areas.clients.support import medium
from tests.areas.web.support import api, fact, follow, press


def assert_shows_the_graph_below_its_bound(page, kind, matrix):
    below = float(fact(page, "below").inner_text())
    links = matrix < below if kind == "map" else np.triu(matrix < below, 1)
    components, labels = connected_components(links, directed=False)
    largest = np.bincount(labels).max()
    shown = [fact(page, term) for term in ("links", "components", "points in the largest")]
    assert [it.inner_text() for it in shown] == [
        f"{k:,}" for k in (links.sum(), components, largest)
    ]
    assert page.locator(".points.giant").get_attribute("d").count("M") == largest
    return largest


@pytest.mark.parametrize("kind", ["link", "map"])
def test_the_slider_makes_the_giant_component_appear(page, visit, kind):
    permalink, matrix, _ = medium(kind, 600)
    visit(permalink, "graph")
    sizes = []
    for step in 0, 25, 120, 200:
        page.get_by_label("Bound").fill(str(step))
        sizes.append(assert_shows_the_graph_below_its_bound(page, kind, matrix))
    assert sizes[0] == 1 < sizes[1] < 60 and 400 < sizes[2] < sizes[3]


@pytest.mark.parametrize("fields", ["distribution=normal", "layout=tiled"])
def test_the_slider_reaches_the_giant_in_a_signed_or_tiled_medium(page, visit, server, fields):
    permalink = f"v1,link,n=300,seed=1,{fields}"
    visit(permalink, "graph")
    page.get_by_label("Bound").fill("200")
    matrix = np.array(api(server, f"{permalink}/matrix"))
    assert assert_shows_the_graph_below_its_bound(page, "link", matrix) > 270


def test_signs_have_no_short_links_and_lead_to_their_draws(page, visit):
    visit("v1,link,n=300,seed=1,distribution=sign,scale=2", "graph")
    follow(page, "See the uniform distribution")
    expect(page.locator(".permalink")).to_have_text("v1,link,n=300,seed=1,scale=2")
    expect(page.get_by_label("The graph of short links")).to_be_visible()


def test_a_medium_too_large_to_draw_leads_to_a_tiled_one_that_is_counted(page, visit, server):
    visit("v1,link,n=20000,seed=42,scale=3", "graph")
    follow(page, "See 20,000 points in the tiled layout")
    permalink = "v1,link,n=20000,seed=42,layout=tiled,scale=3"
    expect(page.locator(".permalink")).to_have_text(permalink)
    expect(page.get_by_label("Growth of the largest component")).to_be_visible()
    edges = api(server, f"{permalink}/edges?below={fact(page, 'below').inner_text()}")
    links = coo_array((edges["distance"], (edges["i"], edges["j"])), shape=(20_000, 20_000))
    components, labels = connected_components(links, directed=False)
    expect(fact(page, "components")).to_have_text(f"{components:,}")
    expect(fact(page, "points in the largest")).to_have_text(f"{np.bincount(labels).max():,}")


def test_the_address_keeps_the_bound_that_the_keyboard_chose(page, new_page, visit):
    permalink, matrix, _ = medium("link", 300)
    visit(permalink, "graph?below=0.004")
    expect(fact(page, "below")).to_have_text("0.004")
    assert_shows_the_graph_below_its_bound(page, "link", matrix)
    page.get_by_label("Bound").press("PageUp")
    below = fact(page, "below").inner_text()
    assert float(below) > 0.004

    other = new_page()
    other.goto(page.url)
    expect(fact(other, "below")).to_have_text(below)


def test_points_in_a_plane_are_drawn_at_numpy_s_coordinates_with_short_links(page, visit):
    visit("v1,points,n=400,seed=42,dimension=2,scale=7", "graph?below=0.4")
    expect(page.get_by_text("Each point is drawn where it lies.")).to_be_visible()

    def strokes(selector):
        paths = page.locator(selector).evaluate_all("all => all.map((it) => it.getAttribute('d'))")
        return np.array(re.findall(r"-?[\d.]+", "".join(paths)), float).reshape(-1, 4) / 1000

    expect(page.locator(".network svg")).to_be_visible()
    upright = np.random.default_rng(42).random((400, 2)) * [1, -1] + [0, 1]
    gaps = np.abs(strokes(".network .points")[:, None, :2] - upright).max(axis=2)
    assert gaps.shape == (400, 400) and gaps.min(axis=0).max() < 1e-4
    links = strokes(".network .links")
    assert len(links) > int(fact(page, "links").inner_text()), "some cross an edge, and are split"
    assert np.hypot(links[:, 2], links[:, 3]).max() < 0.4 / 7 + 2e-4


def test_the_law_is_the_root_of_erdos_and_renyi_s_equation(page, server):
    page.goto(server.url)
    degrees = [0.5, 1.01, 2, 4]
    script = "async (all) => all.map((await import('./static/js/components.js')).giantShare)"
    roots = [brentq(lambda s, c=c: 1 - np.exp(-c * s) - s, 1e-9, 1) for c in degrees[1:]]
    np.testing.assert_allclose(page.evaluate(script, degrees), [0, *roots], atol=1e-5)


def test_the_smallest_medium_has_its_one_link(page, visit):
    visit("v1,link,n=2,seed=1", "graph")
    page.get_by_label("Bound").fill("200")
    expect(fact(page, "links")).to_have_text("1")


def test_a_medium_past_the_limit_is_told_it_and_offered_a_smaller_one(page, visit):
    visit("v1,link,n=10001,seed=42,scale=3", "graph")
    expect(page.get_by_text("This view takes up to 10,000 points")).to_be_visible()
    follow(page, "See the same recipe with 2,000 points")
    expect(page.locator(".permalink")).to_have_text("v1,link,n=2000,seed=42,scale=3")
    expect(page.get_by_label("The graph of short links")).to_be_visible()


def test_a_costly_graph_waits_to_be_asked_for(page, visit):
    asked = []
    page.route("**/neighbors?*", asked.append)
    visit("v1,points,n=5000,seed=42,dimension=100", "graph")
    expect(page.get_by_text("which takes a while")).to_be_visible()
    assert asked == []
    with page.expect_request("**/neighbors?*"):
        press(page, "Draw the graph")
    press(page, "Stop")
    expect(page.get_by_text("Stopped.")).to_be_visible()
