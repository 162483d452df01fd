"""What a metric is given and where it writes, so that a feature can bring its own."""
