"""Numbers in, campaigns and budget shares out. No I/O; `solve.py` is the way in."""
