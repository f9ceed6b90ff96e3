import hashlib
import itertools
import re

import numpy as np
import polars as pl
import pytest

import fairreach
from fairreach import Settings
from fairreach.audiences.fingerprints import DIGEST, cell_keys, row_keys
from fairreach.audiences.hashing import hash_values
from tests.voters import reference
from tests.voters.people import csv_text, save, table, voter

HEADER = "phone,fn,ln,zip,ct,st,country,doby,gen"


def lines(run, name):
    header, *rows = (run / "upload" / f"{name}.csv").read_bytes().decode("ascii").split("\n")[:-1]
    assert header == HEADER
    return rows


@pytest.fixture(scope="module")
def groups_of_line(fixtures):
    kept, _ = reference.eligible(reference.state_rows(fixtures / "voters.zip"))
    return {
        reference.hashed_line(reference.nine_values(r)): reference.possible_groups(r) for r in kept
    }


def test_metas_published_hashes(tmp_path):
    rows = [
        voter(1, full_phone_number="(650)555-1212", first_name="Mary", last_name="Valéry"),
        voter(2, first_name="정"),
    ]
    path = save(tmp_path, csv_text(table(rows)).encode())
    fairreach.create_run(path, tmp_path / "run", Settings(min_audience=0))
    first, second = sorted(
        (row.split(",") for row in lines(tmp_path / "run", "campaign-1")), reverse=True
    )
    assert first[:3] == [
        "e323ec626319ca94ee8bff2e4c87cf613be6ea19919ed1364124e16807ab3176",
        "6915771be1c5aa0c886870b6951b03d7eafc121fea0e80a5ea83beb7c449f4ec",
        "08e1996b5dd49e62a4b4c010d44e4345592a863bb9f8e3976219bac29417149c",
    ]
    assert second[1] == "8fa8cd9c440be61d0151429310034083132b35975c4bea67fdd74158eb51db14"
    assert second[6] == "79adb2a2fce5c6ba215fe5f27f532d4e7edbac4b6a5e09e1ef3a08084a904621"


@pytest.mark.parametrize(
    "options",
    [
        {"rates": None},
        {},
        {"k": 2, "gamma": 1},
        {"objective": "tvd", "k": 3},
        {"by": "age"},
        {"rates": None, "split": 3, "min_audience": 100},
    ],
    ids=str,
)
def test_each_voter_is_in_their_campaigns_file(fixtures, tmp_path, groups_of_line, options):
    settings = Settings(**{"rates": fixtures / "rates.csv"} | options)
    plan = fairreach.create_run(fixtures / "voters.zip", tmp_path / "run", settings).plan
    assert bool(plan.left_out) >= ("gamma" in options)
    remaining = dict(groups_of_line)
    for campaign in plan.campaigns:
        rows = lines(tmp_path / "run", campaign.name)
        assert len(rows) == campaign.size >= settings.min_audience
        assert all(remaining.pop(row) & {*campaign.demographics} for row in rows)
    assert all(groups & {*plan.left_out} for groups in remaining.values())
    assert len(remaining) == sum(
        d.size for d in plan.demographics if d.demographic in plan.left_out
    )


def test_neighbouring_rows_share_a_group_no_more_than_by_chance(fixtures, tmp_path, groups_of_line):
    fairreach.create_run(fixtures / "voters.zip", tmp_path / "run", Settings(k=1))
    groups = [min(groups_of_line[row]) for row in lines(tmp_path / "run", "campaign-1")]
    by_chance = sum((groups.count(group) / len(groups)) ** 2 for group in {*groups})
    assert np.mean([a == b for a, b in itertools.pairwise(groups)]) == pytest.approx(
        by_chance, abs=0.015
    )


def test_a_split_follows_its_seed(fixtures, tmp_path):
    def first_part(name, seed):
        fairreach.create_run(
            fixtures / "voters.zip", tmp_path / name, Settings(k=1, split=2, seed=seed)
        )
        return {*lines(tmp_path / name, "campaign-1")}

    part = first_part("a", 0)
    assert part == first_part("b", 0)
    assert 0.45 < len(part & first_part("c", 1)) / len(part) < 0.55


def test_more_values_than_are_hashed_at_once():
    numbers = [None if at % 7 == 0 else 19195550000 + at for at in range(80_000)]
    hashed = hash_values({"phone": pl.Series(numbers), "st": pl.Series(["nc"])}, len(numbers))
    expected = [reference.hashed_line([str(number or ""), "nc"]) for number in numbers]
    assert bytes(hashed.text(np.arange(len(numbers)))).decode().splitlines() == expected


def test_the_row_order_of_stored_runs_never_changes():
    """The same function in plain integers. Runs of every release are reviewed against it."""

    def scrambled(x):
        x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        x = (x ^ x >> 27) * 0x94D049BB133111EB % 2**64
        return x ^ x >> 31

    digests = [hashlib.sha256(word).hexdigest().encode() for word in (b"a", b"b")]
    total = sum(
        int.from_bytes(word, "little") * (scrambled(1 + at) | 1) * (scrambled(9 + column) | 1)
        for column, digest in enumerate(digests)
        for at, word in enumerate(re.findall(b".{8}", digest))
    )
    columns = [cell_keys(np.frombuffer(digest, DIGEST)) for digest in digests]
    assert row_keys(columns, 1).tolist() == [scrambled(total % 2**64)]
