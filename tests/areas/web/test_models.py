"""Listing, creating, sharing and deleting."""

import re

import pytest
import requests
from playwright.sync_api import expect

from tests.areas.web.support import (
    LARGEST_SEED,
    api,
    copied,
    create,
    enter,
    fact,
    follow,
    heatmap,
    press,
    readout,
)


def names(server):
    return [model["id"] for model in api(server, "")["models"]]


def test_a_model_is_created_inspected_walked_shared_and_deleted(page, new_page, empty):
    page.goto(empty.url)
    follow(page, "New model")
    enter(page, {"Number of points": 20, "Seed": 42, "Name": "glass", "Description": "Cold."})
    press(page, "Create")
    expect(page.get_by_role("heading", level=1)).to_have_text("glass")
    expect(fact(page, "if stored as float64")).to_have_text("3.2 kB")
    assert copied(page, "permalink") == "v1,link,n=20,seed=42"
    assert readout(page) == (0, 1, 0.7739560485559633)

    follow(page, "Walk")
    enter(page, {"Start": 3, "Memory": 2})
    press(page, "Walk")
    expect(fact(page, "period")).to_have_text("8")
    address = copied(page, "link")
    assert "#/models/v1,link,n=20,seed=42/walk" in address

    friend = new_page()
    friend.goto(address)
    expect(friend.get_by_text("Cold.")).to_be_visible()
    expect(fact(friend, "transient")).to_have_text("4")

    press(page, "Delete glass")
    press(page.get_by_role("dialog"), "Delete")
    expect(page.get_by_text("No model has a name here yet.")).to_be_visible()
    assert names(empty) == []

    friend.reload()
    expect(friend.get_by_role("heading", level=1)).to_have_text("Random link model")
    expect(fact(friend, "transient")).to_have_text("4")


def test_an_empty_server_offers_an_example_in_one_click(page, empty):
    page.goto(empty.url)
    press(page, "Create an example")
    expect(fact(page, "if stored as float64")).to_have_text("8 TB")
    assert names(empty) == ["example"]


def test_the_welcome_s_samples_open_and_store_nothing(page, empty):
    page.goto(empty.url)
    pictures = ["Heat map", "The walk among the points", "Histogram", "Heat map"]
    for sample, picture in enumerate(pictures):
        page.locator(".samples a").nth(sample).click()
        expect(page.get_by_label(picture)).to_be_visible()
        page.go_back()
    assert names(empty) == []


def test_an_address_with_a_name_turns_into_one_with_the_permalink(page, empty):
    create(empty, id="glass", n=20, seed=42)
    page.goto(f"{empty.url}/#/models/glass")
    expect(page).to_have_url(re.compile(r"#/models/v1,link,n=20,seed=42/matrix\?name=glass"))


def test_a_shared_address_keeps_its_medium_when_the_name_is_reused(page, empty):
    create(empty, id="glass", n=30, seed=1)
    page.goto(f"{empty.url}/#/models/v1,link,n=20,seed=42/matrix?name=glass")
    expect(fact(page, "n")).to_have_text("20")
    expect(page.get_by_role("heading", level=1)).to_have_text("Random link model")


def test_search_covers_names_descriptions_and_recipes_on_every_page(page, empty):
    with requests.Session() as session:
        for k in range(1000):
            session.post(f"{empty.url}/models", json={"id": f"m{k}", "n": 5}).raise_for_status()
    create(empty, id="zinc", n=9, kind="map", description="Spin Glass")
    page.goto(empty.url)
    items = page.get_by_role("listitem")
    expect(page.get_by_text("1,001 models")).to_be_visible()
    press(page, "Show more")
    expect(items).to_have_count(100)
    for words in ["ZINC", "glass spin", "map"]:
        enter(page, {"Search": words})
        expect(items).to_have_text([re.compile("zinc.*Spin Glass")])


def test_a_pasted_permalink_opens(page, empty):
    create(empty, id="glass", n=20)
    page.goto(empty.url)
    enter(page, {"Search": "v1,map,seed=3,n=7"})
    follow(page, "Open this permalink")
    expect(fact(page, "permalink")).to_contain_text("v1,map,n=7,seed=3")


def test_deleting_from_the_list_needs_a_confirmation(page, empty):
    for name in "ab":
        create(empty, id=name, n=5)
    page.goto(empty.url)
    press(page, "Delete a")
    page.keyboard.press("Enter")  # Cancel has the focus.
    expect(page.get_by_role("dialog")).to_have_count(0)
    press(page, "Delete b")
    press(page.get_by_role("dialog"), "Delete")
    expect(page.get_by_role("listitem")).to_have_count(1)
    assert names(empty) == ["a"]


def test_the_form_shows_and_sends_only_the_fields_that_apply(page, server):
    def optional_fields():
        labels = ["Dimension", "Boundary", "Pseudo-dimension", "Quantiles"]
        return [label for label in labels if page.get_by_label(label, exact=True).is_visible()]

    page.goto(f"{server.url}/#/new")
    enter(page, {"Number of points": "1e3", "Seed": 1})
    assert optional_fields() == []
    page.get_by_label("Random points").check()
    page.get_by_label("Distribution").select_option("power")
    assert optional_fields() == ["Dimension", "Boundary", "Pseudo-dimension"]
    page.get_by_label("Random map").check()
    page.get_by_label("Distribution").select_option("table")
    assert optional_fields() == ["Quantiles"]
    enter(page, {"Quantiles": "[0, 0.5 4]"})
    press(page, "Create")
    assert copied(page, "permalink") == "v1,map,n=1000,seed=1,distribution=table,quantiles=0_0.5_4"


def test_the_form_offers_a_layout_where_there_is_a_choice(page, server):
    page.goto(f"{server.url}/#/new")
    enter(page, {"Seed": 1})
    page.get_by_label("Layout").select_option("tiled")
    page.get_by_label("Distribution").select_option("normal")
    page.get_by_label("Random points").check()
    expect(page.get_by_label("Layout")).to_be_hidden()
    press(page, "Create")
    expect(page.get_by_label("Distribution")).to_have_attribute("aria-invalid", "true")
    page.get_by_label("Random link").check()
    page.get_by_label("Generator").select_option("minstd")
    expect(page.get_by_label("Layout")).to_be_hidden()
    page.get_by_label("Generator").select_option("pcg64")
    press(page, "Create")
    assert copied(page, "permalink") == "v1,link,n=1000,seed=1,layout=tiled,distribution=normal"
    expect(fact(page, "layout")).to_have_text("tiled")
    follow(page, "Name or vary")
    expect(page.get_by_label("Layout")).to_have_value("tiled")


def test_the_form_offers_every_keyword_that_the_api_describes(page, server):
    schemas = requests.get(f"{server.url}/openapi.json").json()["components"]["schemas"]
    page.goto(f"{server.url}/#/new")
    expect(page.get_by_label("Distribution")).to_be_visible()
    for name in "distribution", "generator", "layout", "boundary":
        offered = page.locator(f"select[name={name}] option").all_text_contents()
        assert sorted(offered) == sorted(schemas["Recipe"]["properties"][name]["enum"])


@pytest.mark.parametrize(
    ("label", "value", "words"),
    [
        ("Number of points", "1", "from 2 to"),
        ("Seed", LARGEST_SEED + 1, "seed"),
        ("Scale", "-1", "scale"),
        ("Name", "two words", "letters"),
        ("Name", "taken", "already stands for"),
    ],
)
def test_the_server_s_error_stands_beside_its_field(page, empty, label, value, words):
    create(empty, id="taken", n=5)
    page.goto(f"{empty.url}/#/new")
    enter(page, {label: value})
    press(page, "Create")
    control = page.get_by_label(label, exact=True)
    expect(control).to_have_accessible_description(re.compile(words))
    expect(control).to_have_attribute("aria-invalid", "true")
    expect(control).to_be_focused()


def test_a_128_bit_seed_keeps_every_digit(page, empty):
    page.goto(f"{empty.url}/#/new")
    enter(page, {"Seed": LARGEST_SEED, "Name": "wide"})
    press(page, "Create")
    expect(fact(page, "seed")).to_have_text(str(LARGEST_SEED))
    assert api(empty, "wide")["seed"] == str(LARGEST_SEED)


def test_a_permalink_fills_the_form_so_that_it_can_be_named(page, empty):
    permalink = (
        f"v1,points,n=9,seed={LARGEST_SEED},distribution=table,quantiles=0_0.5_4,"
        "dimension=3,boundary=open,scale=1e-7"
    )
    page.goto(f"{empty.url}/#/models/{permalink}")
    follow(page, "Name or vary")
    enter(page, {"Name": "kept"})
    press(page, "Create")
    heatmap(page)
    assert api(empty, "kept")["permalink"] == permalink


def test_markup_in_a_description_stays_text(page, empty):
    markup = '<img src="x" onerror="document.title = 1"> & <b>bold</b>'
    create(empty, id="marked", n=5, description=markup)
    page.goto(empty.url)
    expect(page.locator("li .description")).to_have_text(markup)
    follow(page, "marked")
    expect(page.locator(".about .description")).to_have_text(markup)
    expect(page.locator("main img, main b")).to_have_count(0)
