"""Names behave alike on SQLite and on PostgreSQL."""

from collections import Counter

import pytest

from tests.areas.service.support import (
    SMALL,
    assert_problem,
    assert_serves,
    create,
    delete,
    get,
    pages,
    seeds,
    together,
)


@pytest.fixture
def registry(serve, database):
    return serve(database=database)


def test_a_new_name_is_created_and_serves_its_medium(registry):
    created = create(registry, "glass")
    assert created.status_code == 201
    assert created.json()["permalink"] == SMALL
    assert get(registry, created.headers["Location"]).json() == created.json()
    assert_serves(registry, "glass")


@pytest.mark.parametrize("seed", [42, None])
def test_a_recipe_that_agrees_changes_nothing(registry, seed):
    first = create(registry, "glass", description="first")
    again = create(registry, "glass", seed, description="second")
    assert (again.status_code, again.json()) == (200, first.json())
    assert get(registry, "/models").json()["models"] == [first.json()]


def test_a_recipe_that_differs_is_refused(registry):
    create(registry, "glass")
    for change in {"seed": 43}, {"n": 21}, {"kind": "map"}, {"scale": 2}:
        refused = create(registry, "glass", **change)
        assert_problem(refused, 409, "name_taken")
        assert SMALL in refused.json()["detail"]
    assert_serves(registry, "glass")


def test_a_model_without_a_name_is_not_stored(registry):
    assert create(registry, None).json()["id"] == SMALL
    assert seeds(registry) == {}


def test_of_simultaneous_rivals_for_a_name_exactly_one_wins(registry):
    statuses = together(lambda seed: create(registry, "glass", seed).status_code, range(32))
    assert Counter(statuses) == {201: 1, 409: 31}
    assert_serves(registry, "glass", seed=statuses.index(201))


def test_jobs_that_start_together_without_a_seed_all_get_the_same(registry):
    answers = together(lambda _: create(registry, "glass", seed=None), range(32))
    assert Counter(answer.status_code for answer in answers) == {201: 1, 200: 31}
    (seed,) = {answer.json()["seed"] for answer in answers}
    assert_serves(registry, "glass", int(seed))


def test_simultaneous_creations_of_different_names_are_all_kept(registry):
    statuses = together(lambda seed: create(registry, f"m{seed}", seed).status_code, range(32))
    assert statuses == [201] * 32
    assert seeds(registry) == {f"m{seed}": seed for seed in range(32)}


AWKWARD_NAMES = ["b", "B", "a", "A", "a-b", "a.b", "a_b", "ab", "aB", "10", "9", "1e3", "Z" * 64]


@pytest.mark.parametrize("limit", [1, 4, len(AWKWARD_NAMES)])
def test_pages_list_every_name_once_in_byte_order(registry, limit):
    for name in AWKWARD_NAMES:
        assert create(registry, name).status_code == 201
    listed = [[model["id"] for model in page] for page in pages(registry, limit)]
    ordered = sorted(AWKWARD_NAMES, key=str.encode)
    assert listed == [ordered[at : at + limit] for at in range(0, len(ordered), limit)]


def test_the_tested_postgres_would_itself_sort_otherwise(postgres):
    assert postgres.sql("SELECT 'a' < 'B'") == "t"


def test_paging_goes_on_after_a_cursor_that_was_deleted(registry):
    for name in "abc":
        create(registry, name)
    listing = pages(registry, limit=1)
    delete(registry, next(listing)[0]["id"])
    assert [page[0]["id"] for page in listing] == ["b", "c"]


def test_odd_descriptions_come_back_as_they_were_sent(serve, database):
    descriptions = [
        "",
        "  padded  ",
        'it\'s "quoted"; -- $1 %s ? \\N \\',
        "line\r\nbreak\ttab\x01\x7f\u2028",
        "Terçariol, ℓ = L/n^(1/d), 距離, שלום",
        "e\u0301 is not \u00e9",
        "007",
        "\U0001f3b2" * 1000,
    ]
    writer = serve(database=database)
    for number, description in enumerate(descriptions):
        assert create(writer, f"m{number}", description=description).status_code == 201
    (stored,) = pages(serve(database=database))
    assert [model["description"] for model in stored] == descriptions


@pytest.mark.parametrize(
    "description", ["nul\0", "\ud800", "x" * 1001], ids=["nul", "half", "long"]
)
def test_a_description_that_cannot_be_kept_is_refused(registry, description):
    assert create(registry, "glass", description=description).status_code == 400
    assert seeds(registry) == {}


def test_a_deleted_name_is_gone_at_once_and_can_be_reused(registry):
    create(registry, "glass")
    create(registry, "Glass", seed=1)
    tag = get(registry, "/models/glass/rows/0").headers["ETag"]

    assert delete(registry, "glass").status_code == 204
    assert_problem(get(registry, "/models/glass/rows/0"), 404, "model_not_found")
    assert_problem(get(registry, "/models/glass/zarr/distance/c/0/0"), 410, "model_gone")
    assert_problem(delete(registry, "glass"), 404, "model_not_found")
    assert_serves(registry, SMALL)
    assert_serves(registry, "Glass", seed=1)

    assert create(registry, "glass", seed=7).status_code == 201
    assert_serves(registry, "glass", seed=7)
    assert get(registry, "/models/glass/rows/0", headers={"If-None-Match": tag}).status_code == 200


def test_of_simultaneous_deletions_exactly_one_succeeds(registry):
    create(registry, "glass")
    statuses = together(lambda _: delete(registry, "glass").status_code, range(16))
    assert Counter(statuses) == {204: 1, 404: 15}


def test_names_and_deletions_outlive_a_restart(serve, database):
    first = serve(database=database)
    create(first, "deleted")
    create(first, "widest", seed=str(2**128 - 1))
    drawn = int(create(first, "drawn", seed=None).json()["seed"])
    delete(first, "deleted")
    first.process.terminate()
    assert first.process.wait() == 0

    second = serve(database=database)
    assert seeds(second) == {"drawn": drawn, "widest": 2**128 - 1}
    assert_serves(second, "widest", 2**128 - 1)
