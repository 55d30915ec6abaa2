"""The page Evolution."""
