"""The page behind nginx, under a path prefix."""

import pytest
from playwright.sync_api import expect

from harness.nginx import Nginx

CONFIGURATION = """
    events {}
    http { access_log off; server { listen 8080;
        location /lab { rewrite ^/lab/?(.*)$ /$1 break; proxy_pass %s; }
        location / { return 404; }
    } }
"""


@pytest.mark.parametrize("address", ["/lab", "/lab/"])
def test_the_page_opens_with_the_trailing_slash_or_without(page, server, address):
    with Nginx(CONFIGURATION % server.url) as proxy:
        page.goto(f"{proxy.url}{address}#/models/v1,link,n=5,seed=42/use", wait_until="commit")
        expect(page.locator("pre", has_text="curl").first).to_contain_text(
            f"{proxy.url}/lab/models/"
        )
