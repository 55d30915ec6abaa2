"""What the visitor sees. No numerics."""
