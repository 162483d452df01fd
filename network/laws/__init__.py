"""Random laws on whole numbers: for demand, for lead times, and their sums."""
