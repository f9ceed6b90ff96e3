"""Phone numbers, validated a column at a time with the patterns of `phonenumbers` itself."""

from functools import cache

import phonenumbers
import polars as pl

_KINDS = (
    *("fixed_line", "mobile", "toll_free", "premium_rate", "shared_cost"),
    *("personal_number", "voip", "pager", "uan", "voicemail"),
)
_SCIENTIFIC = r"^[0-9](?:[.,][0-9]*)?[eE]\+?[0-9]+$"
_COUNTRY_CODE = 10**10


def ten_digits(cells: pl.Series) -> pl.Series:
    """The national number in `(919) 555-0100`, `+1 919…` or `9195550100.0`; otherwise null."""
    messy = cells.str.contains(r"^[0-9]{10}$").not_().arg_true()
    digits = (
        cells.gather(messy)
        .str.normalize("NFKC")
        .str.replace(r"^([0-9])[.,]([0-9]{9})0*[eE]\+?0*9$", "$1$2")  # No digit was lost.
        .str.replace(r"^([0-9])[.,]([0-9]{10})0*[eE]\+?0*10$", "$1$2")
        .str.replace(rf"{_SCIENTIFIC}|^\+ ?[02-9].*", "")
        .str.replace(r"(?i)[.,]0{1,2}$|^([0-9]{10,11})[.,]0+$|\s*(?:x|ext\.?|#)\s*[0-9]+$", "$1")
        .str.replace_all(r"[^0-9]", "")
        .str.extract(r"^(?:00)?1?([0-9]{10})$")
    )
    return cells.clone().scatter(messy, digits) if len(messy) else cells


def rounded_by_excel(cells: pl.Series, digits: pl.Series) -> pl.Series:
    """Cells like `9.19556E+09`, whose last digits are gone."""
    return (digits.is_null() & cells.str.contains(_SCIENTIFIC)).fill_null(False)


def valid_numbers(digits: pl.Series) -> pl.Series:
    """`1` and the ten digits, as an integer, where the number is valid and is no filler."""
    valid = digits.str.contains(_pattern(("US",)))
    # Canada and the Caribbean share the country code. They are rare, so the library decides.
    unsure = valid.not_().arg_true()
    unsure = unsure.filter(digits.gather(unsure).str.contains(_pattern(_neighbours())))
    if len(unsure):
        valid = valid.scatter(unsure, [_is_valid(number) for number in digits.gather(unsure)])
    numbers = digits.cast(pl.Int64)
    valid &= (numbers % 10**7) % 1_111_111 != 0  # Its last seven digits are all the same.
    return (numbers + _COUNTRY_CODE).set(valid.not_(), None)


def _is_valid(digits: str) -> bool:
    return phonenumbers.is_valid_number(phonenumbers.parse(f"+1{digits}"))


def _neighbours() -> tuple[str, ...]:
    return tuple(code for code in phonenumbers.region_codes_for_country_code(1) if code != "US")


@cache
def _pattern(regions: tuple[str, ...]) -> str:
    """Matches the numbers of any kind in any of these regions."""
    metadata = [phonenumbers.PhoneMetadata.metadata_for_region(region) for region in regions]
    kinds = [getattr(region, kind) for region in metadata for kind in _KINDS]
    patterns = dict.fromkeys(kind.national_number_pattern for kind in kinds if kind)
    return "^(?:" + "|".join(filter(None, patterns)).replace(r"\d", "[0-9]") + ")$"
