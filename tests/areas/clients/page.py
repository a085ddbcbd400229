"""The snippets of docs/clients.md or another page, for tests to run as they are printed."""

import re

from harness.server import ROOT

PAGE = ROOT / "docs/clients.md"


def snippets(language, page=PAGE):
    """The page's code blocks in one language, as (heading, code), in order."""
    found = []
    for section in re.split(r"^## ", page.read_text(), flags=re.M):
        heading = section.partition("\n")[0].removeprefix("# ")
        blocks = re.findall(rf"^```{language}\n(.*?)^```$", section, flags=re.M | re.S)
        found += [(heading, code) for code in blocks]
    assert found, f"{page} has no {language} snippet"
    return found
