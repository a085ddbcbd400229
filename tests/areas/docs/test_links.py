"""Every relative link, image and anchor in the project's Markdown leads somewhere."""

import re
import subprocess
from collections import Counter
from itertools import pairwise
from urllib.parse import unquote, urlsplit

import pytest
from markdown_it import MarkdownIt

from harness.server import ROOT


def markdown_files():
    """Those that git tracks, or in a copy without git, those at the root and in docs/."""
    if not (ROOT / ".git").exists():
        return sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])
    listed = subprocess.check_output(["git", "ls-files", "-z", "*.md"], cwd=ROOT, text=True)
    return [ROOT / name for name in listed.split("\0") if name]


def parse(page):
    return MarkdownIt().enable("table").parse(page.read_text(encoding="utf-8"))


def targets(tokens):
    for token in tokens:
        if token.type in ("link_open", "image"):
            yield token.attrGet("href") or token.attrGet("src") or ""
        elif token.type in ("html_block", "html_inline"):
            yield from re.findall(r'\b(?:href|src|srcset)="([^"]*)"', token.content)
        yield from targets(token.children or [])


def anchors(page):
    """GitHub's: a heading in lower case, without punctuation, and numbered if it is repeated."""
    tokens, seen = parse(page), Counter()
    for opening, heading in pairwise(tokens):
        if opening.type == "heading_open":
            text = "".join(t.content for t in heading.children if t.type in ("text", "code_inline"))
            anchor = re.sub(r"[^\w\- ]", "", text.lower()).replace(" ", "-")
            yield f"{anchor}-{seen[anchor]}" if seen[anchor] else anchor
            seen[anchor] += 1


def leads_somewhere(page, target):
    link = urlsplit(target)
    if link.scheme or link.netloc:
        return True
    file = page.parent / unquote(link.path) if link.path else page
    if link.fragment and file.suffix == ".md" and file.exists():
        return unquote(link.fragment) in anchors(file)
    return file.exists()


def broken_links(page):
    return [target for target in targets(parse(page)) if not leads_somewhere(page, target)]


@pytest.mark.parametrize("page", markdown_files(), ids=lambda page: str(page.relative_to(ROOT)))
def test_every_link_leads_somewhere(page):
    assert broken_links(page) == []


def test_a_missing_file_image_or_heading_is_found(tmp_path):
    (tmp_path / "other.md").write_text("# C, C++ and `make`\n## Twice\n## Twice\n```\n# Code\n```")
    (tmp_path / "page.md").write_text(
        "# Here\n[a](#here) [b](other.md#c-c-and-make) [c](other.md#twice-1) `[d](code.md)`\n"
        '[e](gone.md) ![f](gone.png) <img src="gone.svg"> [g](#there)\n\n'
        "| table |\n| --- |\n| [h](other.md#code) |\n"
    )
    expected = ["gone.md", "gone.png", "gone.svg", "#there", "other.md#code"]
    assert broken_links(tmp_path / "page.md") == expected
