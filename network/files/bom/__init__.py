"""A bill of materials as an ERP lists it, made into a scenario."""
