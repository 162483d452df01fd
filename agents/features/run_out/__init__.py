"""Run-out: markets whose demand can end for good, and the stock that is then written off."""
