"""The dashboard, the file formats and the command."""
