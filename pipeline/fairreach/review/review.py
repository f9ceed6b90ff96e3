"""`review`: every check, on a stored run or on one that is about to be published."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from fairreach.audiences.hashing import hash_values
from fairreach.checks import Review
from fairreach.folder.files import added_files, files_in
from fairreach.manifest import UPLOADS, open_run
from fairreach.plans import Plan
from fairreach.progress import Progress, silent
from fairreach.review import contents, linking
from fairreach.review.linking import Register
from fairreach.review.questions import answer
from fairreach.review.scan import scan_file
from fairreach.settings import RunSettings, Settings
from fairreach.threads import in_parallel
from fairreach.voters.eligible import read_voters
from fairreach.voters.files import VoterFiles, voter_paths


def review_run(
    run: str | PathLike[str],
    voters: VoterFiles | None = None,
    settings: Settings | None = None,
    *,
    progress: Progress = silent,
) -> Review:
    """Inspect a run's upload files. A failed check is in the result, and raises nothing.

    The run's own settings are the claims to be tested. Of `settings`, only `opt_out` and a
    `min_audience` that was given are used.
    """
    stored, given = open_run(run), settings or Settings()
    claims = stored.settings.model_copy(update={"opt_out": given.opt_out})
    if "min_audience" in given.model_fields_set:
        claims = claims.model_copy(update={"min_audience": given.min_audience})
    register = _register(voter_paths(voters), claims, progress) if voters else None
    added = added_files(stored.path, stored.manifest)
    review = review_folder(stored.path, stored.plan, claims, register, progress, added)
    if register and stored.settings.opt_out and not given.opt_out:
        detail = "Yes, but opt-outs were not checked. The run had a list: give it with --opt-out."
        checks = (
            answer(c.name, "warn", detail) if (c.name, c.status) == ("eligible", "pass") else c
            for c in review.checks
        )
        return review.model_copy(update={"checks": tuple(checks)})
    return review


def _register(paths: Sequence[Path], settings: RunSettings, progress: Progress) -> Register:
    voters = read_voters(paths, settings, progress)
    return Register.of(voters, hash_values(voters.values, voters.counts.voters))


def review_folder(
    folder: Path,
    plan: Plan,
    settings: RunSettings,
    register: Register | None,
    progress: Progress,
    added: Sequence[str] = (),
) -> Review:
    found = files_in(folder / UPLOADS)
    planned = [f"{campaign.name}.csv" for campaign in plan.campaigns]
    paths = [folder / UPLOADS / name for name in found if name in planned or name.endswith(".csv")]
    paths = [path for path in paths if path.is_file()]
    sizes = [path.stat().st_size for path in paths]
    scans = in_parallel(scan_file, paths, sizes, "Reviewing the upload files", progress)
    links = linking.linked(scans, register, plan, settings) if register else linking.unlinked()
    checks = (
        contents.stray_files(found, planned, added),
        contents.columns(scans, settings.fields),
        *contents.cells(scans),
        contents.disjoint(scans),
        contents.minimum_size(scans, settings.min_audience),
        contents.shared_phones(scans),
        contents.neutral_names(found),
        contents.row_order(scans),
        *links.checks,
    )
    return links.model_copy(update={"checks": checks})
