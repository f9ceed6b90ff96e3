"""The voters who may be uploaded, and the first rule that excluded each of the others."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl
from numpy.typing import NDArray

from fairreach.counts import RULES, Counts, DemographicCount, Rule
from fairreach.errors import warn
from fairreach.groups import ADULT_AGE, OLDEST_AGE
from fairreach.progress import Progress
from fairreach.settings import UPLOAD_FIELDS, RunSettings
from fairreach.voters import buckets
from fairreach.voters.duplicates import repeats, with_twins
from fairreach.voters.opt_outs import read_opt_outs
from fairreach.voters.reading import read_registered

# The column behind each upload field. st and country are the same for everyone.
_COLUMN_OF = {"phone": "phone", "fn": "fn", "ln": "ln", "zip": "zip", "ct": "ct"}
_COLUMN_OF |= {"doby": "born", "gen": "gen"}
_CONSTANTS = {"st": "nc", "country": "us"}


@dataclass(frozen=True)
class Voters:
    """The eligible voters, in no particular order."""

    values: dict[str, pl.Series]
    """For each upload field, the values before hashing; a single value stands for everyone."""
    demographic: buckets.Numbers
    race: buckets.Numbers
    undesignated: NDArray[np.bool_]
    counts: Counts


class _Sieve:
    """Applies rules in turn, and counts each row under the first that excludes it."""

    def __init__(self, frame: pl.DataFrame, excluded: Counter[Rule]) -> None:
        self.frame, self.excluded = frame, excluded.copy()
        self.kept = pl.repeat(True, frame.height, eager=True)

    def exclude(self, rule: Rule, rows: pl.Expr | pl.Series) -> None:
        hit = self.frame.select(rows).to_series().fill_null(False) & self.kept
        self.excluded[rule] += int(hit.sum())
        self.kept &= ~hit

    def exclude_repeats(self, rule: Rule, by: Sequence[str]) -> None:
        self.exclude(rule, repeats(self.frame, self.kept, by, pl.col("ncid")))


def read_voters(
    paths: Iterable[Path],
    settings: RunSettings,
    progress: Progress,
    population: NDArray[np.float64] | None = None,
) -> Voters:
    """Alpha comes from `population` if that is given, and otherwise from the list."""
    opt_outs = read_opt_outs(settings.opt_out)
    read = read_registered(paths, settings, progress)
    progress("Checking each voter", 0, None)
    gen = pl.col("gender_code").replace_strict(
        {"F": "f", "M": "m"}, default=None, return_dtype=pl.Enum(["f", "m"])
    )
    sieve = _Sieve(read.frame.with_columns(gen=gen), read.excluded)
    _exclude_by_age(sieve, settings.admit_18)
    opted_out, unmatched = opt_outs.match(sieve.frame, sieve.kept)
    _exclude_opted_out(sieve, opted_out)
    sieve.exclude("no_match_keys", ~_matchable(UPLOAD_FIELDS))
    _exclude_duplicates(sieve)
    if settings.undesignated == "exclude":
        sieve.exclude("undesignated_gender", pl.col("gen").is_null())
    if unmatched:
        warn(
            f"Opt-out entries that matched no eligible voter: {unmatched:,} of "
            f"{opt_outs.entries:,}. They may be misspelled, or not on this list."
        )

    listed = sieve.kept
    if settings.fields != UPLOAD_FIELDS:
        sieve.exclude("too_few_fields", ~_matchable(settings.fields))
        sieve.exclude_repeats("too_few_fields", _columns_of(settings.fields))
    frame = sieve.frame.drop("ncid", "registered").filter(listed)
    race = buckets.race_groups(frame, settings.groups)
    demographic = buckets.demographics(frame, settings.scheme, race, settings.seed)
    ids = settings.scheme.ids
    # Fewer fields change who can be reached, not whom the votes should mirror.
    target = np.bincount(demographic, minlength=len(ids)) if population is None else population
    if not (kept := sieve.kept.filter(listed)).all():
        frame, race, demographic = frame.filter(kept), race[kept], demographic[kept]

    sizes = np.bincount(demographic, minlength=len(ids))
    optional = ("undesignated_gender", "too_few_fields")
    counts = Counts(
        rows=read.rows,
        voters=frame.height,
        excluded={r: sieve.excluded[r] for r in RULES if r not in optional or r in sieve.excluded},
        demographics=tuple(
            DemographicCount(demographic=name, size=size, alpha=alpha, q=size)
            for name, size, alpha in zip(ids, sizes, target / (target.sum() or 1), strict=True)
        ),
        area=read.area,
        year=read.year,
        undesignated=frame["gen"].null_count(),
        with_phone=frame["phone"].count(),
        matchable=frame.height,
        opt_out_entries=opt_outs.entries,
        opt_out_unmatched=unmatched,
        damaged=read.damaged,
    )
    values: dict[str, pl.Series] = {
        field: frame[_COLUMN_OF[field]] if field in _COLUMN_OF else pl.Series([_CONSTANTS[field]])
        for field in settings.fields
    }
    return Voters(values, demographic, race, frame["gen"].is_null().to_numpy(), counts)


def _exclude_by_age(sieve: _Sieve, admit_18: bool) -> None:
    age = pl.col("age")
    sieve.exclude("unknown_age", age.is_null() | (age > OLDEST_AGE))
    surely_adult = pl.col("age_is_exact") | pl.lit(admit_18)
    sieve.exclude("may_be_minor", (age < ADULT_AGE) | ((age == ADULT_AGE) & ~surely_adult))


def _exclude_opted_out(sieve: _Sieve, rows: pl.Series) -> None:
    """A person's other rows go too, or a duplicate would upload them after all."""
    if rows.any():
        identified = sieve.frame["ncid"].is_not_null()
        rows |= with_twins(sieve.frame, rows & identified, ["ncid"])
        sieve.exclude("opted_out", with_twins(sieve.frame, rows, _columns_of(UPLOAD_FIELDS)))


def _exclude_duplicates(sieve: _Sieve) -> None:
    identified = sieve.kept & sieve.frame["ncid"].is_not_null()
    latest_first = -pl.col("registered")
    sieve.exclude("duplicate", repeats(sieve.frame, identified, ["ncid"], latest_first))
    sieve.exclude_repeats("duplicate", _columns_of(UPLOAD_FIELDS))


def _columns_of(fields: Iterable[str]) -> list[str]:
    return [_COLUMN_OF[field] for field in fields if field in _COLUMN_OF]


def _matchable(fields: Sequence[str]) -> pl.Expr:
    def has(field: str) -> pl.Expr:
        return pl.col(field).is_not_null() & pl.lit(field in fields)

    return has("phone") | (has("fn") & has("ln") & (has("zip") | has("ct")))
