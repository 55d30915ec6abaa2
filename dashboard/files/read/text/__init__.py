"""The encoding, dialect, numbers, headers and footers of a text table."""
