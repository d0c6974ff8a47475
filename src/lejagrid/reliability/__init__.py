"""Small probabilities: specs, their limit states, and samples that reach far into the tails."""
