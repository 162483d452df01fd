"""A checked scenario as a network: its sites, stocks, routes and sources of demand."""
