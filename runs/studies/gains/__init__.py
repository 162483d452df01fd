"""`gains`: what each owner adds to the gain from a scheme, and who should pay whom."""
