import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

import fairreach
from fairreach.cli import main

ROOT = Path(__file__).parent.parent

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[*HealthCheck]
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def fixtures():
    return ROOT / "fixtures"


@pytest.fixture(scope="session")
def shared():
    """Samples derived from outside files, which are kept beside the repository."""
    folder = ROOT.parent / "shared"
    if not folder.is_dir():
        pytest.skip("../shared is absent")
    return folder


@pytest.fixture
def cli():
    """Runs a command in this process. An exception that is not an exit fails the test."""

    def invoke(*arguments):
        return CliRunner().invoke(main, [*map(str, arguments)], catch_exceptions=False)

    return invoke


@pytest.fixture(scope="session")
def spring(fixtures, tmp_path_factory):
    """An optimized run of the fixture's whole county. Tests must not change it."""
    out = tmp_path_factory.mktemp("runs") / "spring"
    options = fairreach.Settings(rates=fixtures / "rates.csv", budget=150)
    fairreach.create_run(fixtures / "voters.zip", out, options)
    return out


@pytest.fixture
def run_copy(spring, tmp_path):
    return shutil.copytree(spring, tmp_path / "copy")
