"""`tierflow view`: a live page of a running network, and a game in one of its seats."""
