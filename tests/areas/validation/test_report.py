"""The code that writes figures into the docs."""

import pytest

from harness.report import replace_block, table


def test_only_the_named_block_is_replaced_however_often(tmp_path):
    page, other = tmp_path / "page.md", "<!-- begin ab -->kept<!-- end ab -->\n"
    page.write_text(f"{other}<!-- begin a -->old<!-- end a -->\nafter\n")
    for _ in range(2):
        replace_block(page, "a", r"new \1")
    assert page.read_text() == f"{other}<!-- begin a -->\n\nnew \\1\n\n<!-- end a -->\nafter\n"


@pytest.mark.parametrize("text", ["no block", "<!-- begin a -->", "<!-- end a --><!-- begin a -->"])
def test_a_page_without_the_block_is_an_error_and_left_alone(tmp_path, text):
    page = tmp_path / "page.md"
    page.write_text(text)
    with pytest.raises(ValueError, match="no block"):
        replace_block(page, "a", "new")
    assert page.read_text() == text


def test_a_table_escapes_bars_in_its_cells():
    assert table(["x", "|x|"], [(-1, 1)]) == "| x | \\|x\\| |\n| --- | --- |\n| -1 | 1 |"
