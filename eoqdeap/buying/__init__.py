"""From a plan to purchase orders: for today, for a replay of the past, or beside another plan."""
