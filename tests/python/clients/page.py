"""The snippets of docs/clients.md, so that tests can run them as they are printed."""

import re

from harness.server import ROOT

PAGE = ROOT / "docs/clients.md"


def snippets(language):
    """The page's code blocks in one language, as (heading, code), in order."""
    found = []
    for section in re.split(r"^## ", PAGE.read_text(), flags=re.M)[1:]:
        heading = section.partition("\n")[0]
        blocks = re.findall(rf"^```{language}\n(.*?)^```$", section, flags=re.M | re.S)
        found += [(heading, code) for code in blocks]
    assert found, f"{PAGE} has no {language} snippet"
    return found
