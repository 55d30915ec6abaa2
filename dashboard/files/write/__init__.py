"""From results to tables, figures and reports."""
