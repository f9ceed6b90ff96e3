"""The generated files are current, and real outputs satisfy the schemas."""

import json
import runpy
from pathlib import Path

import frictionless
import jsonschema
import pytest

import fairreach

ROOT = Path(__file__).parent.parent
SCHEMAS = ROOT / "schemas"


def check_json(name, text):
    schema = json.loads((SCHEMAS / f"{name}.schema.json").read_text())
    return [
        error.message
        for error in jsonschema.Draft202012Validator(schema).iter_errors(json.loads(text))
    ]


def check_table(name, path):
    schema = frictionless.Schema.from_descriptor(
        json.loads((SCHEMAS / f"{name}.table.json").read_text())
    )
    resource = frictionless.Resource(path=path.name, basepath=str(path.parent), schema=schema)
    return resource.validate(limit_rows=300).flatten(["type"])


def test_the_schemas_are_current():
    stored = {path.name: path.read_text() for path in SCHEMAS.glob("*.json")}
    assert stored == runpy.run_path(f"{SCHEMAS}/generate.py")["schemas"](), "Run `make generated`."


def test_the_command_reference_is_current():
    expected = runpy.run_path(f"{ROOT}/docs/generate.py")["reference"]()
    assert (ROOT / "docs" / "commands.md").read_text("utf-8") == expected, "Run `make generated`."


def test_a_runs_files(spring):
    for name in ("plan", "counts", "review", "datapackage"):
        assert check_json(name, (spring / f"{name}.json").read_text()) == []
    for name in ("demographics", "campaigns"):
        assert check_table(name, spring / f"{name}.csv") == []
    assert check_table("upload", spring / "upload" / "campaign-1.csv") == []
    manifest = json.loads((spring / "datapackage.json").read_text())
    assert check_json("settings", json.dumps(manifest["fairreach"]["settings"])) == []
    del manifest["$schema"]  # frictionless would fetch it.
    package = frictionless.Package.from_descriptor(manifest, basepath=str(spring))
    assert package.resource_paths == [resource["path"] for resource in manifest["resources"]]


def test_the_schemas_reject_wrong_files(tmp_path):
    (tmp_path / "upload.csv").write_text("phone,fn\n9195550100,\n")
    assert check_table("upload", tmp_path / "upload.csv") == [["constraint-error"]]
    assert check_json("plan", '{"format": 1}')


def test_what_the_commands_print(cli, fixtures, tmp_path):
    voters, pilot, table = fixtures / "voters.zip", tmp_path / "pilot", fixtures / "table.csv"
    results = [
        "--run",
        pilot,
        "--spend",
        fixtures / "ads-report.csv",
        "--survey",
        fixtures / "survey.csv",
    ]
    for command, *flags in [
        ("run", voters, "--out", pilot),
        ("verify", pilot),
        ("ingest", voters, "--out", tmp_path / "copy.parquet"),
        ("learn", *results, "--out", tmp_path / "rates.csv"),
        ("evaluate", *results),
        ("plan", table),
        ("sweep", table),
        ("simulate", table, "--trials", 2, "--days", 6),
    ]:
        assert check_json(command, cli(command, *flags, "--json").stdout) == []
    assert check_table("demographics", pilot / "demographics.csv") == []
    assert check_table("learned-rates", tmp_path / "rates.csv") == []


@pytest.mark.parametrize(("name", "file"), [("population", "population"), ("plan-table", "table")])
def test_the_example_inputs(fixtures, name, file):
    assert check_table(name, fixtures / f"{file}.csv") == []


def test_every_public_name_exists_and_is_documented():
    page = (ROOT / "docs" / "library.md").read_text("utf-8")
    assert [
        name for name in fairreach.__all__ if not getattr(fairreach, name) or f"`{name}" not in page
    ] == []
