"""Downloading the state's voter files. Nothing else in fairreach uses the network."""

import hashlib
from os import PathLike
from pathlib import Path
from typing import Literal

from fairreach.errors import InputError
from fairreach.fetch.addresses import file_name, file_url
from fairreach.fetch.archive import is_intact
from fairreach.fetch.partial import Partial
from fairreach.fetch.transfer import download
from fairreach.folder.atomic import explaining_write_errors
from fairreach.progress import Progress, silent
from fairreach.records import Record
from fairreach.settings import Settings

__all__ = ["Fetched", "fetch_voters"]


class Fetched(Record):
    """A downloaded voter file."""

    format: Literal[1] = 1
    path: Path
    """Where it was saved."""
    bytes: int
    """Its size."""
    sha256: str
    """Its checksum. The state replaces its files weekly, so this tells one from another."""


def fetch_voters(
    county: str | int,
    out: str | PathLike[str] | None = None,
    settings: Settings | None = None,
    *,
    force: bool = False,
    progress: Progress = silent,
) -> Fetched:
    """Download the voter file of a county, given by name or number, or of `statewide`.

    `out` is a file or a folder; by default, the current folder. The file gets its name only once
    it is whole and checked. Until then it is NAME.partial, which the next call takes up.
    """
    settings = settings or Settings()
    name = file_name(county)
    url = file_url(settings.base_url, name)
    path = Path(out or "")
    with explaining_write_errors(path):
        if path.is_dir() or not (path.suffix or path.exists()):
            path /= name
        _make_room(path, force)
        partial = Partial(path, url)
        _download_intact(partial, settings, progress)
        with partial.path.open("rb") as file:
            checksum = hashlib.file_digest(file, "sha256").hexdigest()
        _make_room(path, force)  # Minutes may have passed.
        partial.publish()
        return Fetched(path=path, bytes=path.stat().st_size, sha256=checksum)


def _make_room(path: Path, force: bool) -> None:
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is not an ordinary file. Choose another --out.")
    if path.exists() and not force:
        raise InputError(f"{path} already exists. Choose another --out, or add --force.")
    path.parent.mkdir(parents=True, exist_ok=True)


def _download_intact(partial: Partial, settings: Settings, progress: Progress) -> None:
    # Damage may come from the network or from a stale partial file, so it earns one fresh start.
    for _ in range(2):
        download(partial, settings, progress)
        if is_intact(partial.path, progress):
            return
        partial.discard()
    raise InputError(
        f"{partial.url} arrived damaged twice, and was not kept. "
        "The state may be replacing it: try again in an hour."
    )
