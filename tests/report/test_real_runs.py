"""The attacker again, on whole runs, with the review's and the readers' own sentences."""

import re

import pytest

from fairreach import Settings, create_run
from tests.report.pages import Page

pytestmark = pytest.mark.filterwarnings("ignore::fairreach.errors.FairreachWarning")

HEADER = (
    "ncid,last_name,first_name,status_cd,confidential_ind,res_city_desc,zip_code,"
    "full_phone_number,race_code,ethnic_code,gender_code,birth_year,age_at_year_end"
)


def report_of(folder, small, rates):
    """Only `small` varies: older Black men, confidential voters, opt-outs and odd rows."""
    people = [("N", race, gender, 40) for race in "BW" for gender in "FM" for _ in range(260)]
    people += [("N", "B", "M", 70)] * small["group"] + [("Y", "W", "F", 40)] * small["confidential"]
    people += [("N", "W", "F", 40)] * small["opted_out"]
    rows = []
    for number, (confidential, race, gender, age) in enumerate(people):
        name = "".join(chr(ord("A") + int(digit)) for digit in str(number))
        phone = "9.19556E+09" if number < small["phones"] else ""
        rows.append(
            f"ZZ{number},MADEUP,{name}X,A,{confidential},EXAMPLETON,27000,{phone},"
            f"{race},NL,{gender},{2026 - age},{age}"
        )
    rows[1:1] = ["a damaged,row"] * small["damaged"]
    opt_outs = [f"ZZ{n}" for n in range(len(people) - small["opted_out"], len(people) + 20)]
    folder.mkdir()
    files = {
        "voters.csv": [HEADER, *rows],
        "opt-outs.csv": ["ncid", *opt_outs],
        "rates.csv": ["race,cost_per_vote", "black,48", "other,8"],
    }
    for name, lines in files.items():
        (folder / name).write_text("\n".join([*lines, ""]), encoding="ascii")
    settings = Settings(
        k=2,
        budget=100_000,
        opt_out=folder / "opt-outs.csv",
        rates=folder / "rates.csv" if rates else None,
    )
    run = create_run(folder / "voters.csv", folder / "run", settings)
    assert run.counts.voters == 1040 + small["group"]
    return re.sub(rb"sha256:\w+", b"", (folder / "run" / "report.html").read_bytes())


@pytest.mark.parametrize(("rates", "groups"), [(True, (1, 10)), (False, (1, 10)), (False, (0, 0))])
def test_only_the_checksums_tell_two_runs_apart(tmp_path, rates, groups):
    others = ("confidential", "opted_out", "phones", "damaged")
    few, more = (
        report_of(tmp_path / str(count), dict.fromkeys(others, count) | {"group": group}, rates)
        for count, group in zip((1, 9), groups, strict=True)
    )
    assert few == more
    assert "damaged rows were left out: 1 to 10" in Page(few).text
