"""A sample and its settings, the result of both, and the words for them. No bytes, no param."""
