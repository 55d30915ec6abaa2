"""The state of the pages that hold the user's data."""
