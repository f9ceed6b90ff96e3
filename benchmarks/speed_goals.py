"""The speed and memory goals, and the tables that show how the timings stand against them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import median

from speed_jobs import STATE_ROWS, TENTH_ROWS, Timing

Timings = dict[str, list[Timing]]

_SCALE = STATE_ROWS / TENTH_ROWS


@dataclass(frozen=True)
class Goal:
    """A limit on a job's seconds or peak_gb or, with `over`, on their ratio to another job's."""

    title: str
    job: str
    measure: str
    over: str | None = None
    scale: float = 1
    at_most: float | None = None
    at_least: float | None = None

    def value(self, timings: Timings) -> float:
        own = [getattr(timing, self.measure) for timing in timings[self.job]]
        if self.over is None:
            return max(own) if self.measure == "peak_gb" else median(own)
        # Ratios are taken within a round, so that a slow spell of the machine hits both sides.
        other = [getattr(timing, self.measure) for timing in timings[self.over]]
        return self.scale * median(a / b for a, b in zip(own, other, strict=True))

    def row(self, timings: Timings) -> list[str]:
        value = self.value(timings)
        unit = "×" if self.over else {"seconds": " s", "peak_gb": " GB"}[self.measure]
        if self.at_most is not None:
            goal, met = f"≤ {self.at_most:g}{unit}", value <= self.at_most
        elif self.at_least is not None:
            goal, met = f"≥ {self.at_least:g}{unit}", value >= self.at_least
        else:
            return [self.title, f"{value:.2f}{unit}", "", ""]
        return [self.title, f"{value:.2f}{unit}", goal, "yes" if met else "**no**"]


def _faster(title: str, job: str, peer: str, times: float, scale: float = 1) -> Goal:
    return Goal(title, peer, "seconds", over=job, scale=scale, at_least=times)


GOALS = (
    _faster("City: speed over DuckDB's", "city", "duckdb-city", 2),
    _faster("City: speed over inflating alone (stretch)", "city", "inflate", 1),
    Goal("City: peak memory", "city", "peak_gb", at_most=0.6),
    _faster("State: speed over DuckDB's", "state", "duckdb-state", 1.25),
    _faster("State: speed over DuckDB's (stretch)", "state", "duckdb-state", 2),
    _faster("State: speed over pandas', scaled from 0.9 M rows", "state", "pandas-0.9m", 6, _SCALE),
    Goal("State: peak memory", "state", "peak_gb", at_most=2),
    Goal("County: time", "county", "seconds", at_most=3),
    Goal("County: peak memory", "county", "peak_gb", at_most=0.5),
    Goal("City from the `ingest` copy: time", "city-of-copy", "seconds", at_most=2),
    Goal("City from the `ingest` copy: peak memory", "city-of-copy", "peak_gb", at_most=0.5),
    Goal("`--help`: time", "help", "seconds", at_most=0.2),
    Goal(
        "State: time per row, 8.9 M rows over 0.9 M",
        *("state", "seconds", "state-0.9m", 1 / _SCALE),
        at_most=1.1,
    ),
    # The city grows with the made-up state, so only the county's file holds one as large.
    Goal(
        "City of like size: memory, 8.9 M rows over 0.47 M",
        *("city", "peak_gb", "city-of-county"),
        at_most=1.2,
    ),
    Goal("City ten times as large: memory, 8.9 M rows over 0.9 M", "city", "peak_gb", "city-0.9m"),
)


def jobs_table(timings: Timings) -> str:
    def row(job: str, runs: list[Timing]) -> list[str]:
        seconds = [run.seconds for run in runs]
        return [
            job,
            f"{median(seconds):.2f}",
            f"{min(seconds):.2f}–{max(seconds):.2f}",
            f"{median(run.cpu_seconds for run in runs):.2f}",
            f"{max(run.peak_gb for run in runs):.2f}",
        ]

    header = ["Job", "Median, s", "Range, s", "CPU, s", "Peak memory, GB"]
    return _markdown(header, (row(job, runs) for job, runs in timings.items()))


def goals_table(timings: Timings) -> str:
    """The goals whose jobs were all timed."""
    timed = [goal for goal in GOALS if {goal.job, goal.over or goal.job} <= timings.keys()]
    rows = [goal.row(timings) for goal in timed]
    return _markdown(["", "Measured", "Goal", "Met"], rows) if rows else ""


def _markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    rule = ["---", *["---:"] * (len(header) - 1)]
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, rule, *rows])
