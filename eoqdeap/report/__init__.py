"""From a results table to statistics, plots and a page."""
