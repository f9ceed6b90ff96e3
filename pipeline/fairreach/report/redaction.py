"""Sentences that other stages wrote for the person at the keyboard, made fit to share.

A whole number is taken for a count of people unless the words around it say otherwise.
"""

import re
from dataclasses import dataclass

from fairreach.counts import Counts, shareable
from fairreach.report.hiding import STAND_IN, is_small

WITHHELD = "[hidden]"

_THINGS = "campaign|audience|group|demographic|part|file|column|day|year|cent|sheet|digit|level"
_BEFORE_A_SETTING = r"-k|--[a-z-]+|\bunder|\bage|\bbands\ at|\bminimum\ of"
_NUMBER = r"\d+(?:,\d{3})*(?:\.\d+)?"
_FIGURE = re.compile(
    rf"""
      (?P<lines>\blines?\ {_NUMBER}(?:(?:,|,?\ and)\ {_NUMBER})*(?:\ more)?)
    | (?P<kept>\b1\ to\ 10\b
        | (?:{_BEFORE_A_SETTING})\ \$?{_NUMBER}(?!,?\d|\ voters?\b)
        | \b{_NUMBER}\ (?:of\ (?:the\ )?\d+\ )?(?:list\ |upload\ )?(?:{_THINGS})s?\b)
    | (?<![\w.+–-]) (?P<figure>\$?{_NUMBER}%?) (?![\w+–]|[-.]\w)
      (?P<noun>\ (?:[a-z-]+\ )??(?:voter|row|phone|response|answer|vote|entry|person)\b
        (?:\ (?:is|was|has)\b)?)?
    """,
    re.VERBOSE | re.IGNORECASE,
)
_PLURALS = {"entry": "entries", "person": "people", "is": "are", "was": "were", "has": "have"} | {
    noun: f"{noun}s" for noun in ("voter", "row", "phone", "response", "answer", "vote")
}


@dataclass(frozen=True)
class Redactor:
    every_figure: bool
    """With a small group, any total, share or budget from the true plan could tell its size."""
    totals: frozenset[int]
    """Large counts from which the page's other numbers would leave a small one."""

    def __call__(self, text: str) -> str:
        return _FIGURE.sub(self._replace, text)

    def _replace(self, match: re.Match[str]) -> str:
        if match["lines"]:  # They could be counted.
            return f"lines {WITHHELD}"
        if match["kept"]:
            return match[0]
        digits, noun = match["figure"].replace(",", ""), match["noun"] or ""
        count = int(digits) if digits.isdigit() and len(digits) < 20 else None
        plural = " ".join(_PLURALS.get(word, word) for word in noun.split(" "))
        if count is not None and is_small(count):
            return shareable(STAND_IN) + plural
        if count in self.totals or (self.every_figure and count != 0):
            return WITHHELD + plural
        return match[0]


def make_redactor(counts: Counts) -> Redactor:
    totals = set()
    if any(map(is_small, counts.excluded.values())):
        totals |= {counts.rows, counts.rows - counts.voters, counts.opt_out_entries}
    for part in (counts.matchable, counts.with_phone):
        if is_small(counts.voters - part):
            totals.add(part)
    if is_small(counts.opt_out_unmatched):
        totals.add(counts.opt_out_entries)
    small_group = any(is_small(group.size) for group in counts.demographics)
    return Redactor(small_group, frozenset(totals - {0}))
