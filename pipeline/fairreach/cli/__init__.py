"""The `fairreach` command. Each subcommand parses, calls the library and prints."""

import gc
import importlib
import os

import click

from fairreach.version import __version__

# Each command and its module, in the order in which a campaign needs them.
_COMMANDS = {
    "demo": "run",
    "init": "init",
    "fetch": "fetch",
    "ingest": "ingest",
    "count": "count",
    "run": "run",
    "review": "review",
    "verify": "review",
    "learn": "results",
    "evaluate": "results",
    "plan": "plan",
    "sweep": "plan",
    "simulate": "results",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [*_COMMANDS]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        module = importlib.import_module(f"{__name__}.{_COMMANDS[cmd_name]}")
        found: click.Command = getattr(module, cmd_name)
        return found


@click.group("fairreach", cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="fairreach")
def main() -> None:
    """Split a voter list into a few ad campaigns whose results mirror the city.

    \b
    See a whole run on a made-up city:
      fairreach demo
    """


def start() -> None:
    """The installed program: `main`, in a process that is tuned for it."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Our matrices are tiny; its threads spin.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")  # One pool less to hoard memory.
    gc.set_threshold(200_000)  # Our data is in arrays, and collecting slows imports by a third.
    try:
        main()
    finally:
        gc.freeze()  # Spares the collection at exit.
