"""One input: its distribution, and the nodes and weights of a rule for it."""
