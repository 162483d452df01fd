"""What can be said of a network without simulating it: `plan` and `explain`."""
