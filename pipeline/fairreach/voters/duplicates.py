"""Rows that repeat one another. Which is kept never depends on the order of rows or files."""

from collections.abc import Sequence

import numpy as np
import polars as pl

_ROW = "row"


def repeats(
    voters: pl.DataFrame, among: pl.Series, by: Sequence[str], *first: pl.Expr
) -> pl.Series:
    """Of the rows `among` that agree on `by`, all but the one that sorts first."""
    rows = _sharing_a_hash(voters, among, by)
    # Every other column breaks ties, so only rows that are alike in all respects can swap.
    order = [*first, *map(pl.col, voters.columns)]
    alike = voters[rows].with_columns(pl.Series(_ROW, rows)).sort(order, nulls_last=True)
    later = alike.filter(~pl.struct(by).is_first_distinct())[_ROW]
    return pl.repeat(False, voters.height, eager=True).scatter(later, True)


def with_twins(voters: pl.DataFrame, chosen: pl.Series, by: Sequence[str]) -> pl.Series:
    """The chosen rows, and every row that agrees with one of them on `by`."""
    hashes = voters.select(by).hash_rows()
    return chosen | hashes.is_in(hashes.filter(chosen).implode())


def _sharing_a_hash(voters: pl.DataFrame, among: pl.Series, by: Sequence[str]) -> pl.Series:
    """Sorting hashes narrows millions of rows to a few, in far less memory than a hash table."""
    hashes = voters.select(by).hash_rows()
    ordered = np.sort(hashes.filter(among).to_numpy())
    shared = pl.Series(np.unique(ordered[1:][ordered[1:] == ordered[:-1]]))
    return (hashes.is_in(shared.implode()) & among).arg_true()
