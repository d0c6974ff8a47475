"""What solvers write: named values and tables in text, Touchstone files and SPICE raw files."""
