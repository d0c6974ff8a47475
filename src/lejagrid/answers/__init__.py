"""What a result says about named outputs and their specs, for a study file and Python alike."""
