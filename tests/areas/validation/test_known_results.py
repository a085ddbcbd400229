"""The seeded quick check of a server against known results."""

import pytest
from matplotlib.image import imread

from harness.server import Server
from validation import known_results, tourists, uniformity
from validation.client import Client
from validation.survey import Survey


class Stretched(Client):
    """Reads media whose distances are all twice too long, as a faulty server might send them."""

    def fetch(self, model, *arguments, **query):
        return super().fetch(f"{model},scale=2", *arguments, **query)


class WrongMemory(Client):
    """Gets walks that remember a point too many."""

    def json(self, model, route, memory):
        return super().json(model, route, memory=memory + 1)


def test_a_server_that_it_starts_agrees_and_the_docs_are_rewritten(docs):
    assert known_results.main(["--quick", "--docs", str(docs)]) == 0
    page = (docs / "validation.md").read_text(encoding="utf-8")
    assert "`scripts/validate --seed 1 --quick`: 84 of 84 results agree" in page
    assert imread(docs / "images/transients.png").std() > 0


def test_wrong_distances_fail_every_optimum_and_the_command(server, monkeypatch, capsys):
    monkeypatch.setattr(known_results, "Client", Stretched)
    assert known_results.main([server.url, "--quick"]) == 1
    lines = [line for line in capsys.readouterr().out.splitlines() if "NO" in line]
    assert all(line.count("NO") == 2 for line in lines)
    failed = {line.split(" | ")[1] for line in lines}
    optima = {"minimum spanning tree", "optimal assignment", "minimum matching", "optimal tour"}
    others = {"giant component", "n × shortest path", "gap to the semicircle", *uniformity.KNOWN}
    # Stretched draws are still evenly spread around θ.
    assert failed == optima | others - {"the same, around θ"}


def test_a_walker_that_strays_from_the_neighbours_is_caught(server):
    with pytest.raises(tourists.Inconsistent, match="does not follow"):
        tourists.link_law(Survey(WrongMemory(server.url), seed=1, quick=True))


def test_a_server_that_refuses_to_be_read_is_no_disagreement(monkeypatch, capsys):
    monkeypatch.delenv("RANDLINK_TOKEN", raising=False)
    with Server("--read-token", "a-token-for-this-test") as guarded:
        assert known_results.main([guarded.url, "--quick"]) == 2
        assert "answered 401" in capsys.readouterr().err
        reader = Client(guarded.url, "a-token-for-this-test")
        assert reader.array("v1,link,n=5,seed=1", "rows/0").shape == (5,)
