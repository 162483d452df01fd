"""The user's own rules run behind these checks, so that a slip in one cannot corrupt a run."""
