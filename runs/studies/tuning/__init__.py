"""`tune`: each scheme's best settings, found by simulation."""
