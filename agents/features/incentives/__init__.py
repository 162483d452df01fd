"""Incentives: the payments under contracts, and suppliers that discount what they are told."""
