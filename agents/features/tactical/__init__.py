"""The rolling tactical plan, and its reference plan (Genin, Lamouri and Thomas 2007)."""
