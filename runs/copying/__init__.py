"""Copies and pickles of a running model."""
