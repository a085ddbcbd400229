"""What a person does on the page, and what the API says beside it."""

import re
import time

import requests
from playwright.sync_api import expect

TIMEOUT_MS = 30_000
# The browser maps it to loopback, but does not count it as a secure context.
CLUSTER_HOST = "cluster.test"
LARGEST_N = 2**32 - 1
LARGEST_SEED = 2**128 - 1


def api(server, path):
    reply = requests.get(f"{server.url}/models/{path}")
    reply.raise_for_status()
    return reply.json()


def create(server, headers=None, **fields):
    reply = requests.post(f"{server.url}/models", json=fields, headers=headers)
    reply.raise_for_status()
    return reply.json()


def press(scope, name):
    scope.get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).first.click()


def enter(page, fields):
    for label, value in fields.items():
        page.get_by_label(label, exact=True).fill(str(value))


def copied(page, what):
    """Presses a copy button and reads the clipboard."""
    page.evaluate("navigator.clipboard.writeText('')")
    press(page, f"Copy {what}")
    deadline = time.monotonic() + TIMEOUT_MS / 1000
    while not (text := page.evaluate("navigator.clipboard.readText()")):
        assert time.monotonic() < deadline, f"{what} never reached the clipboard"
    return text


def fact(page, term):
    return page.locator(f"dt:text-is('{term}') + dd")


def integers(text):
    return [int(digits.replace(",", "")) for digits in re.findall(r"\d[\d,]*", text)]


def column(page, table, number):
    cells = page.get_by_role("table", name=table).locator(f"td:nth-child({number})")
    expect(cells.first).to_be_visible()
    return cells.all_inner_texts()


def heatmap(page):
    """The heat map, once it has drawn all that is in view."""
    canvas = page.get_by_label("Heat map")
    expect(canvas).to_have_attribute("aria-busy", "false")
    return canvas


def readout(page):
    """The marked cell, as (i, j, value)."""
    heatmap(page)
    value = float(page.locator(".readout data").inner_text())
    return (*integers(page.locator(".readout .cell").inner_text()), value)


def in_view(page):
    """The first and last row, then the first and last column."""
    heatmap(page)
    return integers(page.locator(".extent").inner_text())[:4]
