"""The page Convergence."""
