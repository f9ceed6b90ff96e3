import csv
import hashlib
import json
from collections import Counter

import pytest

import fairreach
from tests.voters.people import excluded, read

SAMPLES = [
    *("awkward_2026.txt", "ncvoter89.zip", "snapshot_padded.txt"),
    *("snapshot_utf16.txt", "weekly_2017.txt", "weekly_2018.txt"),
]


@pytest.mark.filterwarnings("ignore:.*a day:fairreach.FairreachWarning")
@pytest.mark.parametrize("copied", [False, True], ids=["original", "ingested"])
@pytest.mark.parametrize("name", SAMPLES)
def test_each_layout_gives_its_expected_result(shared, tmp_path, name, copied):
    path = shared / "nc" / "samples" / name
    expected = json.loads(path.with_name("expected.json").read_text())[name]
    if copied:
        fairreach.ingest_voters(path, path := tmp_path / "copy.parquet")
    counts = fairreach.create_run(path, tmp_path / "run", fairreach.Settings(min_audience=0)).counts
    files = (tmp_path / "run" / "upload").iterdir()
    rows = sorted(row for file in files for row in file.read_bytes().splitlines(True)[1:])
    sizes = fairreach.count_voters(path, fairreach.Settings(undesignated="exclude")).demographics
    assert expected == {
        "voters": counts.voters,
        "undesignated_gender": counts.undesignated,
        "with_phone": counts.with_phone,
        "sizes_without_undesignated": {row.demographic: row.size for row in sizes if row.size},
        "sorted_rows_sha256": hashlib.sha256(b"".join(rows)).hexdigest(),
    }


def test_each_awkward_row_has_its_expected_values(fixtures):
    with (fixtures / "awkward_2026.expected.csv").open(encoding="utf-8") as file:
        cases = [*csv.reader(file)][1:]
    counts, voters = read(fixtures / "awkward_2026.txt", undesignated="group")
    found = [("undesignated" if "undesignated" in row[0] else row[0], *row[1:]) for row in voters]
    assert sorted(found) == sorted(tuple(case[2:]) for case in cases if case[2] != "excluded")
    assert excluded(counts) == Counter(case[1] for case in cases if case[2] == "excluded")
