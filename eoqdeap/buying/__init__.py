"""What to buy today, from a plan. No solver knows of this."""
