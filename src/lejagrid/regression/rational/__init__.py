"""Regress a curve's poles and numerator, which move smoothly where its values do not."""
