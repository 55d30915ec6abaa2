"""The state of the pages that simulate cells."""
