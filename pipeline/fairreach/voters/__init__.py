"""From voter files to the eligible rows. This stage holds names and phones, and reports neither."""
