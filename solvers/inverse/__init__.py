"""From N to B."""
