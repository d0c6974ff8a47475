"""The search for a better design, on a surrogate of the margins."""
