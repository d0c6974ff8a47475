"""Fits to quasi-random points, and their measured errors. Nothing here does I/O."""
