"""The paper's two models: `waveguide` and `magnet`."""
