"""Many inputs: index sets, their refinement, and the interpolant with its kernels."""
