"""`count`: the voter list by demographic, beside the population that it should mirror."""

from collections.abc import Sequence
from pathlib import Path

from fairreach.counts import Counts
from fairreach.demographics.population import read_population
from fairreach.errors import warn
from fairreach.progress import Progress, silent
from fairreach.settings import RunSettings, Settings
from fairreach.voters.eligible import Voters, read_voters
from fairreach.voters.files import VoterFiles, voter_paths


def count_voters(
    voters: VoterFiles, settings: Settings | None = None, *, progress: Progress = silent
) -> Counts:
    """List sizes, alpha, q, and who is excluded by which rule."""
    return counted_voters(voter_paths(voters), settings or Settings(), progress).counts


def counted_voters(paths: Sequence[Path], settings: RunSettings, progress: Progress) -> Voters:
    population = None
    if settings.population:
        population = read_population(settings.population, settings.scheme, settings.place)
    elif settings.place:
        warn("--place has no effect without --population.")
    return read_voters(paths, settings, progress, population)
