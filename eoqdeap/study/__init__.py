"""From an experiment to jobs, to a back end, to the store; and tuning."""
