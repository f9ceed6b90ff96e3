"""Split a voter list into a few ad campaigns whose results mirror the city.

    import fairreach

    settings = fairreach.Settings(city="Greensboro", budget=150)
    run = fairreach.create_run("ncvoter41.zip", "pilot", settings)

The names in `__all__` are the whole public API. Every submodule is internal.
"""

import importlib
from typing import TYPE_CHECKING

from fairreach.errors import FairreachError, FairreachWarning, InputError, NoPlanError, ReviewError
from fairreach.version import __version__

if TYPE_CHECKING:
    from fairreach.checks import Findings, Review
    from fairreach.config import load_settings, write_settings
    from fairreach.counting import count_voters
    from fairreach.counts import Counts
    from fairreach.demo import create_demo
    from fairreach.fetch import Fetched, fetch_voters
    from fairreach.groups import Groups, RaceGroup
    from fairreach.planning import Sweep, plan_campaigns, sweep_plans
    from fairreach.plans import Plan
    from fairreach.results import (
        Evaluation,
        LearnedRates,
        Simulation,
        evaluate_campaigns,
        learn_rates,
        schedule_rotation,
        simulate_policies,
        solve_rotation,
    )
    from fairreach.review.review import review_run
    from fairreach.run import Run, create_run
    from fairreach.settings import Settings, SurveyMap
    from fairreach.verify import verify_run
    from fairreach.voters.copies import VoterCopy
    from fairreach.voters.ingest import ingest_voters

__all__ = [
    "Counts",
    "Evaluation",
    "FairreachError",
    "FairreachWarning",
    "Fetched",
    "Findings",
    "Groups",
    "InputError",
    "LearnedRates",
    "NoPlanError",
    "Plan",
    "RaceGroup",
    "Review",
    "ReviewError",
    "Run",
    "Settings",
    "Simulation",
    "SurveyMap",
    "Sweep",
    "VoterCopy",
    "__version__",
    "count_voters",
    "create_demo",
    "create_run",
    "evaluate_campaigns",
    "fetch_voters",
    "ingest_voters",
    "learn_rates",
    "load_settings",
    "plan_campaigns",
    "review_run",
    "schedule_rotation",
    "simulate_policies",
    "solve_rotation",
    "sweep_plans",
    "verify_run",
    "write_settings",
]

# Each is imported on first use, so that `fairreach --help` loads no heavy library.
_HOMES = {
    "checks": "Findings Review",
    "config": "load_settings write_settings",
    "counting": "count_voters",
    "counts": "Counts",
    "demo": "create_demo",
    "fetch": "Fetched fetch_voters",
    "groups": "Groups RaceGroup",
    "planning": "Sweep plan_campaigns sweep_plans",
    "plans": "Plan",
    "results": "Evaluation LearnedRates Simulation evaluate_campaigns learn_rates "
    "schedule_rotation simulate_policies solve_rotation",
    "review.review": "review_run",
    "run": "Run create_run",
    "settings": "Settings SurveyMap",
    "verify": "verify_run",
    "voters.copies": "VoterCopy",
    "voters.ingest": "ingest_voters",
}

if not TYPE_CHECKING:  # Type checkers would otherwise accept any misspelled name.

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names.split():
                return getattr(importlib.import_module(f"{__name__}.{home}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
