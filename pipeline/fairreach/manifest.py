"""datapackage.json, which records what went into a run and what came out; and opening a run."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path, PurePosixPath
from typing import Annotated, Literal

from pydantic import AfterValidator, Field, StringConstraints

from fairreach.counts import Counts
from fairreach.errors import InputError
from fairreach.groups import Scheme
from fairreach.plans import Plan
from fairreach.records import Record
from fairreach.settings import RunSettings

MANIFEST = "datapackage.json"
UPLOADS = "upload"

Role = Literal["voters", "rates", "population", "opt_out", "survey", "previous"]


def _inside(path: str) -> str:
    if PurePosixPath(path).is_absolute() or ".." in path.split("/") or {*path} & {*"\\:\0"}:
        raise ValueError("must stay inside the run's folder")
    return path


InnerPath = Annotated[str, AfterValidator(_inside)]
Checksum = Annotated[str, StringConstraints(pattern=r"^sha256:[0-9a-f]{64}$")]


def upload_path(campaign: str) -> str:
    return f"{UPLOADS}/{campaign}.csv"


class Resource(Record):
    """One file in the run's folder."""

    name: str
    path: InnerPath
    bytes: int
    hash: Checksum


class Input(Record):
    """One file that the run read."""

    role: Role
    name: str
    """Its name, without its folder."""
    bytes: int
    hash: Checksum
    kept_as: InnerPath | None
    """Its copy in the run's folder. Files that hold personal data are not copied."""


class Provenance(Record):
    """Everything that decides a run's files."""

    format: Literal[1] = 1
    made_up: bool
    """Whether this is the demo, whose people and rates are made up."""
    inputs: tuple[Input, ...]
    settings: RunSettings
    """Every setting. Files are given by name alone."""
    versions: dict[str, str]
    """The libraries that affect results."""


class Manifest(Record):
    """A Data Package, version 2."""

    profile: str = Field(
        default="https://datapackage.org/profiles/2.0/datapackage.json", alias="$schema"
    )
    name: str = "fairreach-run"
    resources: tuple[Resource, ...]
    fairreach: Provenance


@dataclass(frozen=True)
class StoredRun:
    """A run's folder and the records in it."""

    path: Path
    manifest: Manifest
    plan: Plan
    counts: Counts

    @property
    def settings(self) -> RunSettings:
        return self.manifest.fairreach.settings

    @property
    def scheme(self) -> Scheme:
        return self.settings.scheme


def read_manifest(folder: Path) -> Manifest:
    if not (folder / MANIFEST).is_file():
        cause = f"it has no {MANIFEST}" if folder.is_dir() else "there is no such folder"
        raise InputError(
            f"{folder} is not a run: {cause}. Give the folder that `fairreach run --out` made."
        )
    return Manifest.read(folder / MANIFEST)


def open_run(path: str | PathLike[str]) -> StoredRun:
    """Open the folder of an earlier run."""
    folder = Path(path)
    manifest = read_manifest(folder)
    return StoredRun(
        folder, manifest, Plan.read(folder / "plan.json"), Counts.read(folder / "counts.json")
    )
