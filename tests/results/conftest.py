from dataclasses import replace

import pytest

from fairreach.planning import make_plan
from fairreach.settings import Settings
from tests.results.files import write_run
from tests.results.trial import TABLE


@pytest.fixture(scope="session")
def pilot(tmp_path_factory):
    """campaign-1 is black, and campaign-2 is other."""
    plan = make_plan(replace(TABLE, phi=None), Settings())
    return write_run(tmp_path_factory.mktemp("runs") / "pilot", plan)


@pytest.fixture(scope="session")
def by_gender(tmp_path_factory):
    """campaign-1 is female, and campaign-2 is male."""
    plan = make_plan(replace(TABLE, phi=None), Settings(), by="gender")
    return write_run(tmp_path_factory.mktemp("runs") / "by-gender", plan)


@pytest.fixture
def write(tmp_path):
    def write(name, *lines):
        (tmp_path / name).write_text("\n".join(lines) + "\n", encoding="utf-8")
        return tmp_path / name

    return write


@pytest.fixture
def samples(fixtures):
    return {"spend": fixtures / "ads-report.csv", "survey": fixtures / "survey.csv"}
