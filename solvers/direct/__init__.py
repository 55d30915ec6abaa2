"""From B to N."""
