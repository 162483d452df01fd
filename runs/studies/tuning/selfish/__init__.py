"""`tune --selfish`: where the owners end up when each minimises its own cost."""
