"""Unzip, then one SQL statement that writes four hashed files: with_duckdb.py ZIP OUT [CITY]

It does less than fairreach: four fixed audiences, phones checked by a pattern, and no removal of
duplicates, shuffling, review or checksums.
"""

import sys
import zipfile
from pathlib import Path

import duckdb

# Quotes are read as part of each value, which is quicker and survives bare inner quotes.
STATEMENT = r"""
COPY (
    WITH voters AS (
        SELECT
            CASE WHEN regexp_full_match(full_phone_number, '"[2-9][0-8]\d[2-9]\d{6}"')
                  AND full_phone_number[5:11] != repeat(full_phone_number[5], 7)
                 THEN '1' || full_phone_number[2:11] END AS phone,
            letters(first_name) AS fn,
            letters(last_name) AS ln,
            CASE WHEN strlen(zip_code) >= 7 THEN zip_code[2:6] END AS zip,
            letters(res_city_desc) AS ct,
            birth_year[2:5] AS doby,
            gender_code,
            1 + 2 * (race_code = '"B"')::INT + (gender_code = '"F"')::INT AS campaign
        FROM read_csv($text, delim = '\t', quote = '', header = true, auto_detect = false,
                      columns = $columns)
        WHERE ($city IS NULL OR municipality_desc IN (
                   '"' || $city || '"', '"CITY OF ' || $city || '"', '"' || $city || ' [ TOWN ]"'))
          AND status_cd IN ('"A"', '"I"', '"S"')
          AND confidential_ind = '"N"'
          AND TRY_CAST(age_at_year_end[2:-2] AS INT) BETWEEN 19 AND 115
    )
    SELECT
        sha256(phone) AS phone, sha256(fn) AS fn, sha256(ln) AS ln, sha256(zip) AS zip,
        sha256(ct) AS ct, sha256('nc') AS st, sha256('us') AS country, sha256(doby) AS doby,
        CASE gender_code WHEN '"F"' THEN sha256('f') WHEN '"M"' THEN sha256('m') END AS gen,
        campaign
    FROM voters
    WHERE voters.phone IS NOT NULL
       OR voters.fn IS NOT NULL AND voters.ln IS NOT NULL
          AND coalesce(voters.zip, voters.ct) IS NOT NULL
) TO $upload (FORMAT csv, PARTITION_BY campaign, QUOTE '')
"""
LETTERS = r"CREATE MACRO letters(x) AS nullif(regexp_replace(lower(x[2:-2]), '\PL', '', 'g'), '')"


def unzip(archive: Path, text: Path) -> None:
    """DuckDB refuses the file's stray bytes both as UTF-8 and as Latin-1, so recode on the way."""
    with zipfile.ZipFile(archive) as packed, text.open("wb") as file:
        member = packed.open(packed.namelist()[0])
        while chunk := member.read(1 << 18):
            file.write(chunk if chunk.isascii() else chunk.decode("latin-1").encode())


def main(archive: str, out: str, city: str | None = None) -> None:
    Path(out).mkdir()
    text = Path(out, "voters.txt")
    unzip(Path(archive), text)
    with text.open(encoding="utf-8") as file:
        columns = dict.fromkeys(file.readline().strip().replace('"', "").split("\t"), "VARCHAR")
    config = {"preserve_insertion_order": False, "temp_directory": str(Path(out, "spill"))}
    with duckdb.connect(config=config) as database:
        # By default DuckDB holds half a million rows per thread before it writes any.
        database.execute("SET partitioned_write_flush_threshold = 20000")
        database.execute(LETTERS)
        database.execute(
            STATEMENT,
            {"text": str(text), "columns": columns, "city": city, "upload": f"{out}/upload"},
        )
    text.unlink()


if __name__ == "__main__":
    main(*sys.argv[1:])
