"""Writing files and run folders so that they appear whole or not at all."""
