"""What a table says about when to order: lead times, deviations, service targets and stock."""
