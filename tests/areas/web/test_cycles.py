"""The distributions of transient and period over all starts, and their laws."""

import itertools
import re
from collections import Counter

import numpy as np
import pytest
from playwright.sync_api import expect

from harness.reference import link_matrix
from tests.areas.values.test_all_walks import ends_of
from tests.areas.web.support import enter, fact, follow, integers, press
from validation import laws


def titles(page, name, marks):
    chart = page.get_by_label(f"Distribution of the {name}")
    expect(chart).to_be_visible()
    return chart.locator(f"{marks} title").all_text_contents()


def law(page, name):
    return [float(title.split()[-1]) for title in titles(page, name, ".known")]


def test_the_bars_count_the_plain_walker_s_transients_and_periods(page, visit):
    visit("v1,link,n=80,seed=1", "cycles")
    enter(page, {"Memory": 2, "Most steps": 40})
    press(page, "Walk from every start")
    ends = ends_of(link_matrix(80, 1), 2, 40)
    cut_short = ends["period"].count(None)
    expect(page.get_by_text(f"{cut_short} walks found no cycle within 40 steps.")).to_be_visible()
    for name in "transient", "period":
        bars = {value: count for count, value in map(integers, titles(page, name, ".bar")) if count}
        assert bars == Counter(value for value in ends[name] if value is not None)
    expect(fact(page, "cycles")).to_have_text(str(len(set(ends["attractor"]) - {None})))
    expect(page.locator("circle.known")).to_have_count(0)
    assert page.url.endswith("/cycles?memory=2&steps=40")


def test_the_largest_basin_leads_to_its_walk(page, visit):
    visit("v1,link,n=8,seed=42", "cycles")
    page.get_by_role("link", name="4 starts").click()
    expect(page.get_by_label("Start")).to_have_value("2")
    expect(fact(page, "transient")).to_have_text("1")


@pytest.mark.parametrize("dimension", [None, 1, 2, 30])
def test_memory_1_is_drawn_beside_its_closed_form(page, visit, dimension):
    kind = f"points,dimension={dimension}" if dimension else "link"
    visit(f"v1,{kind},n=300,seed=1", "cycles")
    expected = [
        laws.points_transient(t, dimension) if dimension else laws.link_transient(t)
        for t in range(6)
    ]
    np.testing.assert_allclose(law(page, "transient")[:6], expected, rtol=1e-3)
    assert law(page, "period") == [0, 0, 1, 0, 0, 0]


@pytest.mark.parametrize("memory", [0, 1])
def test_a_map_s_law_is_the_mean_over_all_maps(page, visit, memory):
    choices = [[j for j in range(5) if not memory or j != i] for i in range(5)]
    ends = []
    for nearest in itertools.product(*choices):
        path = [0]
        while (point := nearest[path[-1]]) not in path:
            path.append(point)
        ends.append((path.index(point), len(path) - path.index(point)))
    visit("v1,map,n=5,seed=1", f"cycles?memory={memory}")
    for name, values in zip(["transient", "period"], np.transpose(ends), strict=True):
        expected = np.bincount(values, minlength=6) / len(ends)
        np.testing.assert_allclose(law(page, name), expected, rtol=1e-3)


def test_too_long_a_memory_is_refused_beside_its_field(page, visit):
    visit("v1,link,n=8,seed=42", "cycles?memory=8")
    expect(page.get_by_label("Memory")).to_have_accessible_description(re.compile("0 to 7"))


def test_costly_walks_wait_for_a_click_and_show_the_server_s_refusal(page, visit):
    visit("v1,link,n=1000000,seed=42", "cycles")
    expect(page.get_by_text("Press the button to begin.")).to_be_visible()
    press(page, "Walk from every start")
    expect(page.get_by_role("alert").last).to_contain_text("the limit is")


def test_too_large_a_medium_leads_to_a_tiled_one_whose_walks_come_at_once(page, visit):
    visit("v1,link,n=1000001,seed=42", "cycles")
    follow(page, "See 100,000 points in the tiled layout")
    # A quarter of the points begin a pair of mutual nearest neighbours.
    assert integers(fact(page, "cycles").inner_text()) == [pytest.approx(25_000, rel=0.02)]
