"""Statistics of parts that must work at every one of their operating conditions."""
