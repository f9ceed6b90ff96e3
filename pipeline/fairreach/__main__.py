"""`python -m fairreach`."""

from fairreach.cli import main

main()
