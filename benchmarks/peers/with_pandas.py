"""Chunked pandas, hashing with Meta's SDK, which stays offline: with_pandas.py ZIP OUT

It does as little as the DuckDB peer. The SDK drops accents, so its digests differ in a few names.
"""

import sys
from contextlib import ExitStack
from hashlib import sha256
from pathlib import Path

import pandas as pd
from facebook_business.adobjects.customaudience import CustomAudience

SCHEMA = ["PHONE", "FN", "LN", "ZIP", "CT", "ST", "COUNTRY", "DOBY", "GEN"]
COLUMNS = [
    *("full_phone_number", "first_name", "last_name", "zip_code", "res_city_desc", "birth_year"),
    *("gender_code", "race_code", "status_cd", "confidential_ind", "age_at_year_end"),
]
EMPTY = sha256(b"").hexdigest()


def upload_values(rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows[
        rows.status_cd.isin(["A", "I", "S"])
        & (rows.confidential_ind == "N")
        & rows.age_at_year_end.between(19, 115)
    ]
    valid = rows.full_phone_number.str.fullmatch(r"[2-9][0-8]\d(?!(\d)\1{6})[2-9]\d{6}")
    named = (rows.first_name != "") & (rows.last_name != "")
    values = {
        "PHONE": ("1" + rows.full_phone_number).where(valid, ""),
        "FN": rows.first_name,
        "LN": rows.last_name,
        "ZIP": rows.zip_code,
        "CT": rows.res_city_desc,
        "ST": "nc",
        "COUNTRY": "us",
        "DOBY": rows.birth_year,
        "GEN": rows.gender_code.where(rows.gender_code.isin(["F", "M"]), ""),
        "campaign": 1 + 2 * (rows.race_code == "B") + (rows.gender_code == "F"),
    }
    return pd.DataFrame(values)[
        valid | named & ((rows.zip_code != "") | (rows.res_city_desc != ""))
    ]


def hashed_lines(values: pd.DataFrame) -> str:
    params = CustomAudience.format_params(SCHEMA, values[SCHEMA].to_numpy().tolist(), is_raw=True)
    lines = "".join(",".join(row) + "\n" for row in params["payload"]["data"])
    return lines.replace(EMPTY, "")  # The SDK hashes empty values too.


def main(archive: str, out: str) -> None:
    Path(out).mkdir()
    with ExitStack() as stack:
        files = {
            campaign: stack.enter_context(Path(out, f"{campaign}.csv").open("w", encoding="ascii"))
            for campaign in range(1, 5)
        }
        for file in files.values():
            file.write(",".join(SCHEMA).lower() + "\n")
        for rows in pd.read_csv(
            archive,
            sep="\t",
            encoding="latin-1",
            usecols=COLUMNS,
            dtype=dict.fromkeys(COLUMNS, object) | {"age_at_year_end": int},
            na_filter=False,
            chunksize=50_000,
        ):
            for campaign, values in upload_values(rows).groupby("campaign"):
                files[campaign].write(hashed_lines(values))


if __name__ == "__main__":
    main(*sys.argv[1:])
