"""Real histories of what was made or sold."""
