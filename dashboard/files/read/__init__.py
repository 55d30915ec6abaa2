"""From the bytes of a file to samples: format, then table, then meaning."""
