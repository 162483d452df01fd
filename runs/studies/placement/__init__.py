"""`place`: where the safety stock should sit, by the guaranteed-service model."""
