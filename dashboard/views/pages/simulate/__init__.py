"""The pages Simulate and Lessons."""
