"""Choosing a city or county, however the file and the user spell it."""

import difflib
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
import pyarrow.compute as pc

from fairreach.errors import InputError
from fairreach.settings import Selection
from fairreach.tables.encoding import decode_bytes
from fairreach.voters.source import Block, Mask

_KIND = r"(?:city|town|village)"
_DECORATION = re.compile(
    rf"^{_KIND} of |\s*[\[(]\s*{_KIND}\s*[\])]$|, {_KIND} of$| county$|,\s*(?:nc|north carolina)$"
)
_SHORT_FORMS = {"mt": "mount", "st": "saint"}


@lru_cache(maxsize=10_000)
def _plain_name(spelling: bytes) -> str:
    """`CITY OF MORGANTON` and `Morganton [ CITY ]` are both `morganton`."""
    name = " ".join(decode_bytes(spelling).replace("\0", "").casefold().split()).strip('" ')
    return _DECORATION.sub("", _DECORATION.sub("", name))


@lru_cache(maxsize=10_000)
def _key(name: str) -> str:
    unaccented = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return "".join(_SHORT_FORMS.get(word, word) for word in re.findall(r"[a-z0-9]+", unaccented))


@dataclass
class _Place:
    column: str
    flag: str
    typed: str
    seen: Counter[str] = field(default_factory=Counter)

    @property
    def name(self) -> str:
        return _plain_name(self.typed.encode("utf-8", "replace"))

    def holds(self, block: Block) -> Mask:
        encoded = pc.dictionary_encode(block.column(self.column), "encode")
        names = [_plain_name(spelling or b"") for spelling in encoded.dictionary.to_pylist()]
        indices = encoded.indices.to_numpy()
        for name, rows in zip(names, np.bincount(indices).tolist(), strict=True):
            if name in self.seen or len(self.seen) < 10_000:
                self.seen[name] += rows
        wanted = _key(self.name) or None
        matches: Mask = np.array([_key(name) == wanted for name in names])[indices]
        return matches

    def require_a_match(self) -> None:
        names = {_key(name): name for name in sorted(self.seen) if _key(name)}
        if _key(self.name) in names:
            return
        near = [names[key] for key in difflib.get_close_matches(_key(self.name), names)]
        largest = [name for name, _ in self.seen.most_common(6) if _key(name)]
        listed = [f"{name.title()} ({self.seen[name]:,} rows)" for name in near or largest]
        if near:
            advice = f"Did you mean {' or '.join(listed)}?"
        else:
            advice = f"The largest in the file: {', '.join(listed) or 'none'}."
            if self.flag == "--city":
                advice += " For a place that is no municipality, try --postal-city or --county."
        raise InputError(f'{self.flag}: no voters live in "{self.typed}". {advice}')


class Area:
    """The rows that lie in every place that the settings name."""

    def __init__(self, selection: Selection) -> None:
        chosen = (
            ("municipality_desc", "--city", selection.city),
            ("res_city_desc", "--postal-city", selection.postal_city),
            ("county_desc", "--county", selection.county),
        )
        self._places = [_Place(column, flag, name) for column, flag, name in chosen if name]

    @property
    def name(self) -> str | None:
        forms = {"--city": "{}", "--postal-city": "postal {}", "--county": "{} County"}
        return ", ".join(forms[p.flag].format(p.name.title()) for p in self._places) or None

    def holds(self, block: Block) -> Mask | None:
        """None stands for all rows."""
        masks = [place.holds(block) for place in self._places]
        return np.logical_and.reduce(masks) if masks else None

    def require_voters(self, rows_inside: int) -> None:
        for place in self._places:
            place.require_a_match()
        if self._places and not rows_inside:
            flags = " and ".join(f'{place.flag} "{place.typed}"' for place in self._places)
            raise InputError(f"No voters live in both {flags}. Give only one of them.")
