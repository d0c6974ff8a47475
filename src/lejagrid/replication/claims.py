"""The checkable claims of the paper's sections 4 and 5, in our words."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from lejagrid.arrays import Floats
from lejagrid.replication import published
from lejagrid.replication.catalogue import PAPER_METHODS
from lejagrid.replication.verdicts import Finding, Judge, ratios, stays_below, verdict

Tables = dict[str, pd.DataFrame]
Claim = tuple[str, str, str, Finding]  # section, claim, what is published, what we find
_LEJA, _CC, _PLAIN = "leja", "clenshaw-curtis", "unweighted-leja"
_THREE_MOMENTS, _MOMENTS = ("mean", "variance", "skewness"), ("mean", "variance")


def judge(tables: Tables, criteria: dict[str, Any]) -> pd.DataFrame:
    """Return a row for each claim. Ratios are of the rule named first over the other."""
    claims = [
        *_comparisons(tables, criteria),
        *_magnet_moments(tables, criteria),
        *_magnet_sensitivity(tables["magnet_sobol"].set_index("parameter"), criteria["sobol"]),
    ]
    rows = [
        (section, claim, f.criterion, f.ours, said, f.verdict) for section, claim, said, f in claims
    ]
    return pd.DataFrame(
        rows, columns=["section", "claim", "criterion", "ours", "published", "verdict"]
    )


def _comparisons(tables: Tables, criteria: dict[str, Any]) -> Iterator[Claim]:
    judge, late = Judge(criteria), (criteria["from_cost"], np.inf)

    def compare(
        name: str,
        first: str,
        second: str,
        columns: tuple[str, ...],
        costs: tuple[float, float] = (0, np.inf),
    ) -> dict[str, Floats]:
        floor = criteria["round_off"]
        return {c: ratios(tables[name], c, (first, second), costs, floor) for c in columns}

    def wins(section: str, claim: str, *comparison: Any, much: bool = False) -> Claim:
        said = "much better" if much else "better"
        return section, claim, said, judge.better(compare(*comparison), much)

    def ties(section: str, claim: str, *comparison: Any) -> Claim:
        return section, claim, "equivalent", judge.equivalent(compare(*comparison))

    uniform, beta = "waveguide_1d_quadrature_uniform", "waveguide_1d_quadrature_beta"
    claim = "1-D uniform quadrature: Clenshaw-Curtis beats Leja"
    yield wins("4.1.1", claim, uniform, _CC, _LEJA, _THREE_MOMENTS)
    claim = "1-D beta quadrature: weighted Leja beats Clenshaw-Curtis up to 9 nodes"
    yield wins("4.1.1", claim, beta, _LEJA, _CC, _THREE_MOMENTS, (3, 9))
    claim = "1-D beta quadrature: Clenshaw-Curtis beats weighted Leja at 17 nodes"
    yield wins("4.1.1", claim, beta, _CC, _LEJA, _THREE_MOMENTS, (17, 17))
    claim = "1-D beta quadrature: weighted Leja beats Clenshaw-Curtis overall"
    yield wins("5", claim, beta, _LEJA, _CC, _THREE_MOMENTS)

    uniform, beta = "waveguide_1d_interpolation_uniform", "interpolation_1d"
    claim = "1-D uniform interpolation: Leja and Clenshaw-Curtis are equally accurate"
    yield ties("4.1.2", claim, uniform, _LEJA, _CC, ("max", "mean", "rms"))
    claim = "1-D beta interpolation: weighted Leja beats Clenshaw-Curtis on average"
    yield wins("4.1.2", claim, beta, _LEJA, _CC, ("mean", "rms"))
    claim = "1-D beta interpolation: Clenshaw-Curtis beats weighted Leja in the worst case"
    yield wins("4.1.2", claim, beta, _CC, _LEJA, ("max",))
    claim = "1-D beta interpolation: unweighted Leja beats weighted Leja in the worst case"
    yield wins("5", claim, beta, _PLAIN, _LEJA, ("max",))

    uniform, beta = "waveguide_6d_quadrature_uniform", "waveguide_6d_quadrature_beta"
    claim = "6-D uniform quadrature: Clenshaw-Curtis beats Leja"
    yield wins("4.1.3", claim, uniform, _CC, _LEJA, _MOMENTS, late)
    claim = "6-D beta quadrature: weighted Leja beats Clenshaw-Curtis"
    yield wins("4.1.3", claim, beta, _LEJA, _CC, _MOMENTS, late, much=True)

    uniform, beta = "waveguide_6d_interpolation_uniform", "waveguide_6d_interpolation_beta"
    claim = "6-D uniform interpolation: Leja beats Clenshaw-Curtis"
    yield wins("4.1.4", claim, uniform, _LEJA, _CC, ("max", "rms"), late)
    for other, label in ((_CC, "Clenshaw-Curtis"), (_PLAIN, "unweighted Leja")):
        claim = f"6-D beta interpolation: weighted Leja beats {label}"
        yield wins("4.1.4", f"{claim} on average", beta, _LEJA, other, ("rms",), late, much=True)
        yield wins("4.1.4", f"{claim} in the worst case", beta, _LEJA, other, ("max",), late)

    claim = "Magnet: Leja and Clenshaw-Curtis surrogates are equally accurate"
    yield ties("4.2.1", claim, "magnet_cross_validation", _LEJA, _CC, ("max", "mean", "rms"), late)
    claim = "Magnet: Leja and Clenshaw-Curtis give equally accurate moments, against"
    yield ties("4.2.2", f"{claim} Monte Carlo", "magnet_moments", _LEJA, _CC, _MOMENTS, late)
    yield ties(
        "5", f"{claim} the converged grid", "magnet_moments_converged", _LEJA, _CC, _MOMENTS, late
    )


def _magnet_moments(tables: Tables, criteria: dict[str, Any]) -> Iterator[Claim]:
    sampled = tables["magnet_monte_carlo"].iloc[0]
    for moment, value, unit in (
        ("mean", published.MEAN, "T/m"),
        ("variance", published.VARIANCE, "T²/m²"),
    ):
        close = abs(sampled[moment] / value - 1) <= criteria[moment]
        finding = Finding(
            f"within {criteria[moment]:.1%}", f"{sampled[moment]:.4f} {unit}", verdict(close)
        )
        yield "4.2.2", f"Magnet: the Monte Carlo {moment}", f"{value} {unit}", finding

    error, said = sampled["rms_error"], published.MONTE_CARLO_ERROR
    finding = Finding("equal to two decimals", f"{error:.4f} T/m", verdict(round(error, 2) == said))
    yield "4.2.2", "Magnet: the standard error of the Monte Carlo mean", f"{said} T/m", finding

    errors = tables["magnet_moments_converged"]
    levels = errors[errors["method"] == "Monte Carlo standard error"].iloc[0]
    for moment, cost in (
        ("mean", published.COST_FOR_MEAN),
        ("variance", published.COST_FOR_VARIANCE),
    ):
        claim = f"Magnet: {cost:,} evaluations match the Monte Carlo samples for the {moment}"
        finding = stays_below(errors, moment, PAPER_METHODS, cost, levels[moment])
        yield "4.2.2", claim, f"{cost:,} evaluations", finding


def _magnet_sensitivity(sobol: pd.DataFrame, tolerance: float) -> Iterator[Claim]:
    exact, threshold = sobol["basis_change"], published.SOBOL_THRESHOLD

    def within(differences: pd.Series, limit: float) -> Finding:
        worst = differences.abs().max()
        return Finding(
            f"each within {limit:g}", f"at most {worst:.2g} apart", verdict(worst <= limit)
        )

    important, said = sorted(exact.index[exact >= threshold]), sorted(published.SOBOL)
    finding = Finding(
        f"the same indices ≥ {threshold}", ", ".join(important), verdict(important == said)
    )
    yield "4.2.3", f"Magnet: {len(said)} of {len(exact)} inputs matter", ", ".join(said), finding

    finding = within(exact - pd.Series(published.SOBOL), tolerance)
    finding = finding._replace(ours=", ".join(f"{exact[name]:.3f}" for name in said))
    values = ", ".join(str(published.SOBOL[name]) for name in said)
    yield "4.2.3", f"Magnet: the first-order indices of {', '.join(said)}", values, finding

    close = abs(exact.sum() - published.SOBOL_SUM) <= tolerance
    finding = Finding(f"their sum within {tolerance:g}", f"{exact.sum():.3f}", verdict(close))
    yield (
        "4.2.3",
        "Magnet: first-order effects explain nearly all",
        str(published.SOBOL_SUM),
        finding,
    )

    # Two indices that differ by 0.01 after rounding can differ by up to 0.02.
    said_gap = published.SOBOL_METHODS_DIFFER
    finding = within(exact - sobol["sampling"], 2 * said_gap)
    yield "4.2.3", "Magnet: sampling and change of basis agree", f"{said_gap} apart", finding
    finding = within(exact - sobol["basis_change_leja"], said_gap)
    yield "4.2.3", "Magnet: both rules give the same indices", "nearly equal", finding

    def weights_over_positions(indices: pd.Series) -> float:
        is_weight = indices.index.str.startswith("w")
        return float(indices[is_weight].sum() / indices[~is_weight].sum())

    ratio, said_ratio = map(weights_over_positions, (exact, pd.Series(published.SOBOL)))
    finding = Finding(
        "ratio of summed indices ≥ 2", f"{ratio:.2f}", verdict(ratio >= 2, ratio <= 1)
    )
    yield "4.2.3", "Magnet: weights matter much more than positions", f"{said_ratio:.2f}", finding
