"""Asking for a token."""

from playwright.sync_api import expect

from harness.server import Server
from tests.areas.web.support import enter, heatmap, press


def give_token(page, token, because):
    dialog = page.get_by_role("dialog")
    expect(dialog).to_contain_text(because)
    enter(dialog, {"Token": token})
    page.keyboard.press("Enter")


def test_a_private_server_asks_until_the_token_is_right_and_then_no_more(page):
    with Server("--read-token", "reader") as private:
        page.goto(f"{private.url}/#/models/v1,link,n=1000,seed=42/matrix?span=1000")
        give_token(page, "wrong", because="Reading needs a token")
        give_token(page, " reader ", because="needs a valid token")
        heatmap(page)
        page.reload()
        heatmap(page)

        press(page, "Token")
        give_token(page, "", because="Leave it empty")
        expect(page.get_by_role("dialog")).to_contain_text("Reading needs a token")


def test_a_write_asks_for_a_better_token_and_then_goes_through(page):
    with Server("--read-token", "reader", "--write-token", "writer") as private:
        page.goto(private.url)
        give_token(page, "reader", because="Reading needs a token")
        press(page, "Create an example")
        give_token(page, "writer", because="may only read")
        expect(page.get_by_role("heading", level=1)).to_have_text("example")


def test_declining_to_give_a_token_keeps_the_form(page):
    with Server("--write-token", "writer") as guarded:
        page.goto(f"{guarded.url}/#/new")
        enter(page, {"Name": "glass"})
        press(page, "Create")
        press(page.get_by_role("dialog"), "Cancel")
        expect(page.locator(".failure")).to_contain_text("needs a token")
        expect(page.get_by_label("Name")).to_have_value("glass")

        press(page, "Token")
        give_token(page, "writer", because="Leave it empty")
        press(page, "Create")
        expect(page.get_by_role("heading", level=1)).to_have_text("glass")
