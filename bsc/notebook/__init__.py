"""The public stories and results. To the core's classes they add plots, rows and the report."""
