"""A row's histogram, density and neighbours."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy import stats

from harness.reference import link_matrix
from tests.areas.web.support import api, column, enter, fact, follow, integers, press


def chart(page):
    """The counts and edges of the bars, and the curve, read back in the axes' units."""
    svg = page.get_by_label("Histogram")
    expect(svg).to_be_visible()
    titles = [title.split() for title in svg.locator("rect title").all_text_contents()]
    counts = np.array([integers(words[0])[0] for words in titles])
    edges = np.linspace(float(titles[0][3]), float(titles[-1][5]), len(counts) + 1)

    tallest = svg.locator("rect").nth(int(counts.argmax()))
    top, height = (float(tallest.get_attribute(name)) for name in ["y", "height"])
    per_pixel = counts.max() / counts.sum() / (edges[1] - edges[0]) / height
    points = svg.locator("polyline").get_attribute("points")
    curve = top + height - np.array(re.split("[ ,]", points), dtype=float)[1::2]
    return counts, edges, curve * per_pixel


def test_the_histogram_counts_the_whole_of_a_small_row(page, visit):
    visit("v1,link,n=500,seed=42", "row?i=7")
    row = np.delete(link_matrix(500, 42)[7], 7)
    counts, edges, _ = chart(page)
    assert counts.tolist() == np.histogram(row, edges)[0].tolist()
    expect(page.get_by_text("The whole of row 7: 499 distances")).to_be_visible()
    expect(fact(page, "mean")).to_have_text(f"{row.mean():.4g}")


@pytest.mark.parametrize(
    ("fields", "law"),
    [
        ("scale=3", stats.uniform(0, 3)),
        ("distribution=exponential,scale=1e-7", stats.expon(0, 1e-7)),
        ("distribution=power,pseudo_dimension=2.5", stats.powerlaw(2.5)),
        ("distribution=power,pseudo_dimension=0.5", stats.powerlaw(0.5)),
        ("distribution=normal,scale=0.02", stats.norm(0, 0.02)),
        (
            "distribution=table,quantiles=1_1.5_4",
            stats.rv_histogram(([1, 1], [1, 1.5, 4]), density=False),
        ),
    ],
)
def test_the_curve_is_scipy_s_density(page, visit, fields, law):
    visit(f"v1,link,n=5000,seed=1,{fields}", "row")
    _, edges, curve = chart(page)
    grid = np.linspace(edges[0], edges[-1], len(curve) + 1)
    np.testing.assert_allclose(curve, np.diff(law.cdf(grid)) / np.diff(grid), 1e-4, 1e-9)


@pytest.mark.parametrize("dimension", [1, 2, 3, 32, 33])
def test_the_curve_on_a_torus_matches_a_simulation(page, visit, dimension):
    visit(f"v1,points,n=5000,seed=1,dimension={dimension},scale=10", "row")
    _, edges, curve = chart(page)
    gaps = np.random.default_rng(0).uniform(0, 5, (200_000, dimension))
    grid = np.linspace(edges[0], edges[-1], len(curve) + 1)
    simulated = np.histogram(np.linalg.norm(gaps, axis=1), grid)[0] / len(gaps)
    tolerance = 0.012 if dimension > 32 else 0.004
    np.testing.assert_allclose((curve * np.diff(grid)).cumsum(), simulated.cumsum(), 0, tolerance)


def test_no_density_is_claimed_for_an_open_boundary(page, visit):
    visit("v1,points,n=500,seed=1,dimension=2,boundary=open", "row")
    expect(page.get_by_label("Histogram")).to_be_visible()
    expect(page.get_by_text("No density is drawn")).to_be_visible()
    expect(page.locator("polyline")).to_have_count(0)


def test_a_huge_row_is_sampled_and_searched_only_when_asked(page, visit, server):
    permalink = "v1,map,n=200000001,seed=1"
    visit(permalink, "row?i=2e8&k=2")
    assert chart(page)[0].sum() == 100_000
    expect(page.get_by_text("A sample of row 200,000,000")).to_contain_text("columns 0 to 99,999")
    press(page, "Find them")
    expected = api(server, f"{permalink}/neighbors/2e8?k=2")["distances"]
    assert [float(text) for text in column(page, "Nearest neighbours", 3)] == expected


def test_neighbours_are_numpy_s_and_lead_to_their_rows(page, visit):
    visit("v1,link,n=500,seed=42", "row")
    enter(page, {"Row i": 7, "Neighbours": 3})
    press(page, "Show")
    row = link_matrix(500, 42)[7]
    nearest = row.argsort()[1:4]
    assert column(page, "Nearest neighbours", 2) == [str(j) for j in nearest]
    assert [float(text) for text in column(page, "Nearest neighbours", 3)] == row[nearest].tolist()
    follow(page, str(nearest[0]))
    expect(page.get_by_label("Row i")).to_have_value(str(nearest[0]))


def test_signs_are_counted(page, visit):
    visit("v1,link,n=500,seed=42,distribution=sign,scale=0.5", "row?i=7")
    negative = (np.delete(link_matrix(500, 42)[7], 7) < 0.5).sum()
    expect(page.get_by_label("Histogram").locator("rect title")).to_have_text(
        [f"{negative} couplings of -0.5", f"{499 - negative} couplings of 0.5"]
    )
    expect(fact(page, "least")).to_have_text("-0.5")


def test_a_huge_tiled_row_s_nearest_come_at_once(page, visit):
    visit("v1,link,n=1000000000,seed=42,layout=tiled", "row?k=1")
    assert column(page, "Nearest neighbours", 2) == ["88,041,071"]


@pytest.mark.parametrize("fields", ["seed=42", "seed=2,distribution=normal"])
def test_a_row_of_one_entry_has_a_histogram_that_holds_it(page, visit, fields):
    visit(f"v1,link,n=2,{fields}", "row")
    counts, edges, _ = chart(page)
    [entry] = column(page, "Nearest neighbours", 3)
    assert counts.sum() == 1 and counts.tolist() == np.histogram(float(entry), edges)[0].tolist()
    assert column(page, "Nearest neighbours", 2) == ["1"]
