"""From frames to cycles, and from cycles to B: measured, and not inferred."""
