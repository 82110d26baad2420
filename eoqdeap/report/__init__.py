"""Statistics, and the tables, figures and documents that show a study, a tuning or a plan."""
