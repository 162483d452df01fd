"""Shelf life: goods that age from the day on which they are made, and are scrapped as waste."""
