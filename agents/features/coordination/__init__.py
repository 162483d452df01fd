"""Coordination: the schemes that move a decision or open direct channels."""
