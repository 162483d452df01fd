"""How an experiment is carried out: checked, cut into batches, shared out, saved and joined."""
