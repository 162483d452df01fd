"""How an experiment is carried out: checked, cut into jobs, shared out, saved and joined."""
