"""The arithmetic of supply: containers, recipes, rejects, shares and rationing."""
