"""One tolerant reader, and one safe writer, for every small table that people type or export."""
