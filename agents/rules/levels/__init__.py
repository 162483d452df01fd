"""How much stock an order must cover: its window of days, and the level for their demand."""
