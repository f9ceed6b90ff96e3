"""Split a voter list into a few ad campaigns whose results mirror the city."""
