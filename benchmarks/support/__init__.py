"""What the benchmarks share: timing, printing, problems, a cluster and rivals."""
