"""A model's named outputs, those derived from them, and their limits."""
