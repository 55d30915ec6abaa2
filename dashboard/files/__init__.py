"""Readers and writers. Nothing here imports Panel."""
