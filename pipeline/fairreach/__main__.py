"""`python -m fairreach`."""

from fairreach.cli import start

start()
