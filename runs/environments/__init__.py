"""Environments for learning agents: the one engine, paused each morning for their actions."""
