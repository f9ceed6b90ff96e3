"""From eligible voters to upload files: hash, order, write."""
