"""The API reference at /docs."""

import subprocess

import yaml
from playwright.sync_api import expect

from harness.server import ROOT

SPEC = yaml.safe_load((ROOT / "openapi.yaml").read_text())
OPERATIONS = [
    (path, method, operation)
    for path, methods in SPEC["paths"].items()
    for method, operation in methods.items()
]


def test_every_route_is_shown_with_its_parameters_and_statuses(page, server):
    page.goto(f"{server.url}/docs")
    for path, method, operation in OPERATIONS:
        section = page.locator(f"#{operation['operationId']}")
        expect(section.locator(".route")).to_have_text(method.upper() + path)
        shown = section.locator("td:first-child code").all_text_contents()
        names = [parameter["name"] for parameter in operation.get("parameters", [])]
        assert sorted(shown) == sorted([*names, *operation["responses"]])


def test_every_schema_is_shown_and_every_link_has_a_target(page, server):
    page.goto(f"{server.url}/docs")
    for name, schema in SPEC["components"]["schemas"].items():
        for word in [name, *schema.get("properties", []), *schema.get("enum", [])]:
            expect(page.locator(f"#schema-{name}")).to_contain_text(word)
    targets = page.locator("a[href^='#']").evaluate_all("(links) => links.map((a) => a.hash)")
    for target in set(targets):
        expect(page.locator(target)).to_have_count(1)


def test_every_example_command_succeeds(page, empty):
    page.goto(f"{empty.url}/docs")
    expect(page.locator("pre")).to_have_count(len(OPERATIONS))
    for command in page.locator("pre").all_text_contents():
        subprocess.run(f"{command.strip()} --fail", shell=True, check=True, capture_output=True)


def test_an_address_scrolls_to_its_route(page, server):
    page.goto(f"{server.url}/docs#get_walk")
    expect(page.locator("#get_walk")).to_be_in_viewport()


def test_a_trailing_slash_leads_to_the_reference(page, server):
    page.goto(f"{server.url}/docs/")
    assert page.url == f"{server.url}/docs"
    expect(page.get_by_role("heading", name="API reference")).to_be_visible()
