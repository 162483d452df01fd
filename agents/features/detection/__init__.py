"""Detection: sites that watch a mix for changes that nobody announced."""
