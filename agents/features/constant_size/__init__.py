"""Deliveries of a constant size, on a link that is built to order in whole containers."""
