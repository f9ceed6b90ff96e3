"""Every failure that a user can cause or fix. No message holds a name, phone or voter id."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_heard: ContextVar[list[str]] = ContextVar("heard")


class FairreachError(Exception):
    """The base of all errors that fairreach raises on purpose."""

    exit_code = 1


class InputError(FairreachError):
    """A file, setting or option cannot be used. The message names the place, cause and fix."""

    exit_code = 2


class NoPlanError(FairreachError):
    """No plan meets the limits.

    `limit` is the setting that binds, and `nearest` its nearest value that works, if it has one.
    """

    def __init__(self, message: str, limit: str, nearest: float | None = None) -> None:
        super().__init__(message)
        self.limit = limit
        self.nearest = nearest


class ReviewError(FairreachError):
    """The privacy review failed a run's files, so they were not published."""


class SettingError(InputError):
    """Settings that cannot be used: `problems` pairs each one's key with what is wrong."""

    def __init__(self, problems: list[tuple[str, str]]) -> None:
        super().__init__("\n".join(f"{key} {problem}" for key, problem in problems))
        self.problems = problems


class FairreachWarning(UserWarning):
    """Something that the user should know, although the job went on."""


def warn(message: str) -> None:
    _heard.get([]).append(message)
    warnings.warn(message, FairreachWarning, stacklevel=2)


@contextmanager
def noting_warnings() -> Iterator[list[str]]:
    """Keep a copy of each warning, whatever the caller's warning filters show."""
    heard: list[str] = []
    token = _heard.set(heard)
    try:
        yield heard
    finally:
        _heard.reset(token)
