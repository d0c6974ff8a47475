"""The names of all figures and tables, with their captions and the data that they are made of."""

from typing import NamedTuple

DENSITIES = ("uniform", "beta")
PAPER_METHODS = ("clenshaw-curtis", "leja")
MAGNET_METHODS = (*PAPER_METHODS, "auto")
WAVEGUIDE_METHODS = (*PAPER_METHODS, "unweighted-leja", "auto")
PATCHES = ("convex_pole", "air_gap", "concave_pole")
PRINTED = ("waveguide_parameters", "magnet_parameters", "magnet_monte_carlo", "magnet_reference")


class Figure(NamedTuple):
    category: str
    caption: str
    data: tuple[str, ...] = ()  # files in results/data/, from which its table is made


def _waveguide_figures(density: str) -> dict[str, Figure]:
    case, one, six = f"waveguide_{density}", "Waveguide, one input", "Waveguide, six inputs"
    return {
        f"waveguide_1d_quadrature_{density}": Figure(
            one,
            f"Waveguide with one {density} input: absolute errors of the moments, against Gauss "
            "quadrature.",
            (f"{case}/quadrature_1d",),
        ),
        f"waveguide_1d_interpolation_{density}": Figure(
            one,
            f"Waveguide with one {density} input: the interpolant's errors on a random sample.",
            (f"{case}/interpolation_1d",),
        ),
        f"waveguide_6d_quadrature_{density}": Figure(
            six,
            f"Waveguide with six {density} inputs: relative errors of the moments, against tensor "
            "Gauss quadrature.",
            (f"{case}/curves", f"{case}/reference"),
        ),
        f"waveguide_6d_interpolation_{density}": Figure(
            six,
            f"Waveguide with six {density} inputs: the surrogate's errors on a random sample.",
            (f"{case}/curves",),
        ),
    }


FIGURES = {
    "waveguide_geometry": Figure(
        "Models", "The waveguide at its nominal dimensions, with the slab between its two ports."
    ),
    **_waveguide_figures("uniform"),
    **_waveguide_figures("beta"),
    "magnet_geometry": Figure(
        "Models",
        "The Stern-Gerlach magnet: (a) half of its cross-section, with flux lines; (b) the pole "
        "tips, with control points and random outlines; (c) the three patches of the pole region.",
    ),
    "magnet_cross_validation": Figure(
        "Magnet", "Magnet: the surrogate's errors on a random sample.", ("magnet/curves",)
    ),
    "magnet_moments": Figure(
        "Magnet",
        "Magnet: relative differences of the moments from their Monte Carlo estimates.",
        ("magnet/curves", "magnet/reference"),
    ),
    "magnet_sobol": Figure(
        "Magnet",
        "Magnet: first-order Sobol indices of the Clenshaw-Curtis surrogate.",
        ("magnet/sobol",),
    ),
    "magnet_moments_converged": Figure(
        "Beyond the paper",
        "Magnet: relative errors of the moments against the converged grid, beside the standard "
        "error of Monte Carlo and the uncertainty of that reference.",
        ("magnet/curves", "magnet/converged", "magnet/reference"),
    ),
    "magnet_discretisation": Figure(
        "Beyond the paper",
        "Magnet: (a) the RMS discretisation error of the pole region, and the change when the "
        "whole magnet's mesh is halved; (b) the collocation error, on the same scale.",
        ("magnet/discretisation", "magnet/curves"),
    ),
    "magnet_linearisation": Figure(
        "Beyond the paper",
        "Magnet: the linearised model against the whole nonlinear magnet, for random shapes.",
        ("magnet/chunks",),
    ),
    "strategy_comparison": Figure(
        "Beyond the paper",
        "The RMS errors of Algorithm 1 with both rules, and of the strategy “auto” with its own "
        "error estimate.",
        ("waveguide_uniform/curves", "waveguide_beta/curves", "magnet/curves"),
    ),
}
TABLES = {name: figure.data for name, figure in FIGURES.items() if figure.data}

STUDY_FIGURES = {
    "convergence": "The distance of the moments from their final values, and the error estimate.",
    "cross_validation": "The surrogate's errors at random points, over the standard deviation.",
    "sobol": "First-order and total Sobol indices.",
}
