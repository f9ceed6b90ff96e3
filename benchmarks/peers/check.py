"""Compare a peer's files with plain Python and hashlib: check.py ZIP OUT duckdb|pandas [CITY]

A peer that skipped rows or hashed the wrong thing would make any comparison of speed worthless.
"""

import re
import sys
import zipfile
from collections import Counter
from collections.abc import Iterator
from hashlib import sha256
from pathlib import Path


def read_voters(archive: str) -> Iterator[dict[str, str]]:
    with zipfile.ZipFile(archive) as packed, packed.open(packed.namelist()[0]) as text:
        rows = (line.decode("latin-1")[1:-3].split('"\t"') for line in text)
        header = next(rows)
        for row in rows:
            yield dict(zip(header, row, strict=True))


def is_kept(voter: dict[str, str], city: str) -> bool:
    return (
        city in voter["municipality_desc"]
        and voter["status_cd"] in ("A", "I", "S")
        and voter["confidential_ind"] == "N"
        and 19 <= int(voter["age_at_year_end"]) <= 115
    )


def upload_line(voter: dict[str, str], peer: str) -> str:
    def letters(column: str) -> str:
        text = "".join(filter(str.isalpha, voter[column].lower()))
        return text.encode("ascii", "ignore").decode() if peer == "pandas" else text

    phone = voter["full_phone_number"]
    valid = re.fullmatch(r"[2-9][0-8]\d[2-9]\d{6}", phone) and len({*phone[3:]}) > 1
    values = (
        f"1{phone}" if valid else "",
        *(letters("first_name"), letters("last_name"), voter["zip_code"], letters("res_city_desc")),
        *("nc", "us", voter["birth_year"], {"F": "f", "M": "m"}.get(voter["gender_code"], "")),
    )
    return ",".join(value and sha256(value.encode()).hexdigest() for value in values)


def main(archive: str, out: str, peer: str, city: str = "") -> None:
    voters = read_voters(archive)
    expected = Counter(upload_line(voter, peer) for voter in voters if is_kept(voter, city))
    files = [*Path(out).rglob("*.csv")]
    written = Counter(line for file in files for line in file.read_text("ascii").splitlines()[1:])
    if len(files) != 4 or written != expected:
        sys.exit(
            f"{peer} wrote {len(files)} files, with {(written - expected).total()} wrong rows "
            f"and {(expected - written).total()} missing."
        )
    print(f"{peer}: all {written.total():,} rows agree with hashlib", file=sys.stderr)


if __name__ == "__main__":
    main(*sys.argv[1:])
