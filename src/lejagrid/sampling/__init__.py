"""The table of runs, the samplers that propose its rows, and the loop between them. No I/O."""
