"""What holds in every view: keys, colours, narrow windows, waiting and errors."""

import io

import pytest
from PIL import Image, ImageStat
from playwright.sync_api import expect

from tests.areas.web.support import LARGEST_N, LARGEST_SEED, create, fact, heatmap, press


def tab_to(page, target):
    expect(target).to_be_visible()
    for _ in range(40):
        if target.evaluate("(element) => element === document.activeElement"):
            return
        page.keyboard.press("Tab")
    pytest.fail(f"Tab never reaches {target}")


def test_the_keyboard_alone_creates_walks_and_deletes(page, empty):
    def activate(role, name):
        tab_to(page, page.get_by_role(role, name=name, exact=True).first)
        page.keyboard.press("Enter")

    def type_in(label, text):
        tab_to(page, page.get_by_label(label, exact=True))
        page.keyboard.type(text)

    page.goto(empty.url)
    activate("link", "New model")
    type_in("Number of points", "20")
    type_in("Seed", "42")
    type_in("Name", "glass\n")
    expect(page.get_by_role("heading", name="glass")).to_be_focused()
    tab_to(page, heatmap(page))
    activate("link", "Walk")
    type_in("Start", "3\n")
    expect(fact(page, "period")).to_have_text("8")
    activate("button", "Delete glass")
    activate("button", "Delete")
    expect(page.get_by_text("No model has a name here yet.")).to_be_visible()


@pytest.mark.parametrize(
    ("width", "scheme", "low", "high"),
    [(320, "light", 200, 255), (320, "dark", 0, 55), (1200, "dark", 0, 55)],
)
def test_every_view_fits_the_window_in_the_system_s_colours(
    new_page, empty, width, scheme, low, high
):
    name = "w" * 64
    create(empty, id=name, n=LARGEST_N, seed=LARGEST_SEED, description="x" * 1000)
    page = new_page(viewport={"width": width, "height": 300}, color_scheme=scheme)
    views = {
        "#/": ".models",
        "#/new": "form",
        f"#/models/{name}/matrix?i=4e9&j=4e9": "[aria-busy=false]",
        f"#/models/{name}/row": ".chart svg",
        f"#/models/{name}/use": "samp",
        "#/models/v1,link,n=20,seed=42/walk": ".ring",
        "#/models/v1,points,n=99,seed=1,dimension=2/walk": ".crowd",
        "#/models/v1,link,n=99,seed=1/graph": ".spiral svg",
        "#/models/v1,points,n=99,seed=1,dimension=2/graph": ".plane .points.giant",
        "#/models/v1,map,n=99,seed=1/cycles": "[aria-label$=period]",
        "docs": ".reference",
    }
    for address, last_drawn in views.items():
        page.goto(f"{empty.url}/{address}")
        expect(page.locator(last_drawn)).to_be_visible()
        assert page.evaluate("document.documentElement.scrollWidth") <= width, address
        (brightness,) = ImageStat.Stat(
            Image.open(io.BytesIO(page.screenshot())).convert("L")
        ).median
        assert low <= brightness <= high, address


def test_waiting_is_shown_and_a_failure_can_be_tried_again(page, empty):
    held = []
    page.route("**/models?*", lambda route: held.append(route), times=1)
    with page.expect_request("**/models?*"):
        page.goto(empty.url)
    expect(page.get_by_role("status")).to_have_text("Loading…")
    held[0].fulfill(status=502, body="<h1>Bad Gateway</h1>")
    expect(page.get_by_role("alert")).to_contain_text("status 502")
    press(page, "Try again")
    expect(page.get_by_text("No model has a name here yet.")).to_be_visible()


@pytest.mark.parametrize(
    ("address", "words"),
    [("models/absent", "absent"), ("models/v1,link,n=1,seed=1", "from 2"), ("%", "no page")],
)
def test_a_bad_address_says_why_and_leads_back(page, server, address, words):
    page.goto(f"{server.url}/#/{address}")
    expect(page.get_by_role("alert")).to_contain_text(words)
    expect(page.get_by_role("link", name="All models")).to_be_visible()


def test_the_page_works_under_a_proxy_s_path_prefix(page, server):
    prefix = f"{server.url}/lab/"
    strays = []
    page.on("request", lambda request: request.url.startswith(prefix) or strays.append(request.url))

    def forward(route):
        route.fulfill(response=route.fetch(url=route.request.url.replace("/lab/", "/", 1)))

    page.route(f"{prefix}**", forward)
    page.goto(f"{prefix}#/models/v1,link,n=5,seed=42/use")
    expect(page.locator("pre", has_text="curl")).to_contain_text(f"{prefix}models/")
    page.get_by_role("link", name="API").click()
    expect(page.get_by_role("heading", name="API reference")).to_be_visible()
    page.unroute_all(behavior="ignoreErrors")
    assert strays == []
