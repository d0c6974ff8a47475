// No result is typed here: numbers come from n(...), and a sentence about an outcome is chosen
// by value(...), so the text stays true when the configuration changes.
#import "generated.typ": claims-table, claims-that-are, n, plot, printed, rules, value

#let title = [Leja and Clenshaw–Curtis collocation in computational electromagnetics: a replication]
#set document(title: title, author: "The lejagrid developers", date: none)
#set page(paper: "a4", margin: (x: 2.25cm, y: 2.4cm), numbering: "1")
#set text(font: "Libertinus Serif", size: 10.5pt)
#set par(justify: true)
#set heading(numbering: "1.1")
#set math.equation(numbering: "(1)")
#show figure.caption: set text(size: 9.5pt)
#show figure.where(kind: table): set figure.caption(position: top)
#show figure: set block(spacing: 1.4em)
#show regex("T²?/m²?"): box

#align(center)[
  #par(justify: false, text(size: 16pt, weight: "bold", hyphenate: false, title))
  The lejagrid developers
]

#pad(x: 1.2cm, y: 0.3cm)[
  *Abstract.* Loukrezis, Römer and De Gersem compared Leja and Clenshaw–Curtis nodes for adaptive
  stochastic collocation on a waveguide and on a Stern–Gerlach magnet. We rebuild the method and
  both models, and test #n("claims_total") of their claims against stated criteria:
  #n("claims_confirmed") confirmed, #n("claims_not_confirmed") not confirmed and
  #n("claims_inconclusive") inconclusive. With nothing fitted, the magnet's field gradient has the
  mean #n("magnet_mean") T/m and the variance #n("magnet_variance") T²/m², which differ from the
  published values by #n("magnet_mean_percent_off")% and #n("magnet_variance_percent_off")%. We
  also measure three errors that the original leaves open: those of its Monte Carlo reference, of
  the discretisation, and of linearising the iron. The last reaches
  #n("magnet_linearisation_max") T/m, against a standard deviation of #n("magnet_deviation") T/m.
]

= Method

A model $q(y)$ depends on $N$ independent random inputs. Collocation replaces it by a polynomial
that agrees with it on a sparse grid, and reads the statistics off that polynomial. The original
study @loukrezis asks which nested nodes the grid should be built from.

*Nodes.* Clenshaw–Curtis nodes are the extrema of a Chebyshev polynomial. They ignore the input's
density $rho$, and level $ell >= 1$ has $2^ell + 1$ of them. A weighted Leja sequence @narayan
follows the density and gains one node a level: $z_0$ is the mean, and
$ z_n = op("arg max", limits: #true)_y sqrt(rho(y)) product_(k < n) abs(y - z_k). $
For both, the quadrature weights are the integrals of the Lagrange polynomials against $rho$.

*Adaptive grids.* Let $Delta_ell$ be the product, over the inputs, of the differences between
successive interpolation operators. A downward-closed set $Lambda$ of multi-indices gives the
surrogate $s = sum_(ell in Lambda) Delta_ell q$. The original's Algorithm 1, a form of the
algorithm of Gerstner and Griebel @gerstner, evaluates every index that could join $Lambda$, admits
the one whose new points have the largest mean absolute surplus, and repeats. We count all
evaluations as cost, and use all of them in the surrogate.

*Statistics.* As in the original, the convergence plots estimate moments by applying the weights to
powers of $q$. A surrogate's accuracy is the maximum, mean and root-mean-square (RMS) of
$abs(s - q)$ on a random sample. Sobol indices come from Saltelli's estimator @saltelli on the
surrogate, and exactly from its expansion in orthonormal polynomials.

= Models

== Waveguide

A dielectric slab of length $l$ fills a rectangular guide of width $w$, at the distance $d$ from
each port (@waveguide_geometry). At #n("waveguide_frequency") GHz, with $k_0$ the wavenumber in
vacuum, the TE#sub[10] mode has $beta_0^2 = k_0^2 - (pi slash w)^2$ in the empty guide and
$beta_1^2 = k_0^2 epsilon_r mu_r - (pi slash w)^2$ in the slab. The output is the magnitude of
$
  S_11 = Gamma (1 - E) / (1 - Gamma^2 E) e^(-2 j beta_0 d), quad
  Gamma = (mu_r beta_0 - beta_1) / (mu_r beta_0 + beta_1), quad E = e^(-2 j beta_1 l).
$
The inputs range over the intervals of @waveguide_parameters, either uniformly or with the
Beta(#n("waveguide_alpha"), #n("waveguide_beta")) density. The magnitude depends on neither $h$
nor $d$.

#plot("waveguide_geometry", width: 78%)
#printed(
  "waveguide_parameters",
  ("Input", "Nominal", "Lower", "Upper", "Unit"),
  (none, 5, 5, 5, none),
  [The waveguide's inputs.],
)

== Stern–Gerlach magnet

The dimensions, the iron's magnetisation curve and the parametrisation are those of A. Pels's model
@pels (@magnet_geometry). We solve it in two stages. First, Newton's method gives the nonlinear
field of the whole cross-section, driven by #n("magnet_ampere_turns") ampere-turns, on quadratic
triangles with #n("magnet_whole_unknowns") unknowns. Then, for each sample, we solve
$op("div")(nu op("grad") A_z) = 0$ on three NURBS patches around the gap, with splines of degree
#n("magnet_degree") and #n("magnet_unknowns") unknowns. The iron keeps the reluctivity $nu$ of the
first stage, carried along as the shape changes, and a magnetic circuit for the yoke scales the
potential on the top boundary.

The inputs (@magnet_parameters) move five points of the pole faces and change four NURBS weights;
all are uniform. The output $tau_"avg"$ is the mean of $partial abs(B) slash partial x$ over the
beam area. Collocation needs it to be smooth in the inputs, which it is not if $B$ is read off a
mesh that slides under the beam. We therefore recover $B$ by a Cauchy integral over a ring that
moves with the mesh.

#plot("magnet_geometry", width: 94%)
#printed(
  "magnet_parameters",
  ("Input", "Nominal", "Lower", "Upper", "Unit"),
  (none, 4, 4, 4, none),
  [The magnet's inputs.],
)

= Results

== Waveguide with one random input

@waveguide_1d_quadrature_uniform and @waveguide_1d_quadrature_beta measure the moments against
Gauss quadrature with #n("waveguide_univariate_gauss_nodes") nodes. A missing point is an error of
exactly zero, or a skewness that a negative variance leaves undefined.
@waveguide_1d_interpolation_uniform and @waveguide_1d_interpolation_beta measure the interpolant
on #n("waveguide_samples") samples.

#plot("waveguide_1d_quadrature_uniform")
#plot("waveguide_1d_quadrature_beta")
#plot("waveguide_1d_interpolation_uniform")
#plot("waveguide_1d_interpolation_beta")

== Waveguide with six random inputs

Algorithm 1 has a budget of #n("waveguide_budget") evaluations. The reference, a tensor Gauss rule
with #n("waveguide_gauss_nodes") nodes an input, gives the mean #n("waveguide_uniform_mean") and
the variance #n("waveguide_uniform_variance") for uniform inputs, and #n("waveguide_beta_mean") and
#n("waveguide_beta_variance") for beta inputs. @waveguide_6d_quadrature_uniform and
@waveguide_6d_quadrature_beta show the moments' errors, and @waveguide_6d_interpolation_uniform and
@waveguide_6d_interpolation_beta the surrogates'. The last RMS errors are
#n("waveguide_uniform_leja_rms") with Leja and #n("waveguide_uniform_clenshaw_curtis_rms") with
Clenshaw–Curtis nodes for uniform inputs, and #n("waveguide_beta_leja_rms") and
#n("waveguide_beta_clenshaw_curtis_rms") for beta inputs.

#plot("waveguide_6d_quadrature_uniform")
#plot("waveguide_6d_quadrature_beta")
#plot("waveguide_6d_interpolation_uniform")
#plot("waveguide_6d_interpolation_beta")

== Magnet

On #n("magnet_samples") random shapes (@magnet_cross_validation), the Leja surrogate has the RMS
error #n("magnet_leja_rms") T/m after #n("magnet_leja_cost") evaluations, and the Clenshaw–Curtis
surrogate #n("magnet_clenshaw_curtis_rms") T/m after #n("magnet_clenshaw_curtis_cost"). The same
shapes give the Monte Carlo estimates of @magnet_monte_carlo, with which @magnet_moments compares
the collocation. The published estimates are #n("published_mean") T/m and
#n("published_variance") T²/m².

#plot("magnet_cross_validation")
#printed(
  "magnet_monte_carlo",
  ("Mean (T/m)", "Variance (T²/m²)", "Standard error (T/m)", "Relative standard error"),
  (7, 6, 2, 2),
  [Monte Carlo estimates for the magnet.],
)
#plot("magnet_moments")

@magnet_sobol shows the first-order Sobol indices; the sampled ones rest on
#n("magnet_saltelli_samples") base points. The exact ones sum to #n("magnet_sobol_sum"), and
#n("magnet_important_inputs") of them reach the original's threshold of one per cent.

#plot("magnet_sobol")

= Beyond the original

== A better reference for the moments

Once collocation is more accurate than Monte Carlo, a difference from Monte Carlo measures only the
sample's noise. Our second reference is the exact mean and variance of a surrogate from
#n("magnet_reference_cost") evaluations, built with the strategy of @auto. We check it on the Monte
Carlo sample: the mean of the residual $q - s$ estimates what the grid's mean misses, and likewise
for the variance. That correction plus two of its standard errors is the uncertainty in
@magnet_reference. Our Monte Carlo sample happens to miss this mean by
#n("magnet_monte_carlo_mean_offset") of its standard errors, and this variance by
#n("magnet_monte_carlo_variance_offset"). Below those chance distances,
@magnet_moments says nothing about the collocation. @magnet_moments_converged repeats it against the better reference.

#printed(
  "magnet_reference",
  ("Reference", "Evaluations", "Mean (T/m)", "±", "Variance (T²/m²)", "±"),
  (none, 9, 7, 2, 6, 2),
  [The two references. For Monte Carlo, ± is two standard errors.],
)
#plot("magnet_moments_converged")

== Discretisation error

On #n("magnet_discretisation_samples") random shapes we compare each mesh of the pole region with a
fine one of higher degree (@magnet_discretisation). The mesh in use is off by
#n("magnet_discretisation_error") T/m in the RMS sense, and halving the first stage's elements
changes the result by #n("magnet_whole_mesh_change") T/m.
#if value("magnet_discretisation_error") > value("magnet_leja_rms") [
  The discretisation error thus exceeds the Leja surrogate's last error, and limits the accuracy.
] else [
  The Leja surrogate's last error is thus no smaller than the discretisation error.
]

#plot("magnet_discretisation")

== What the linearisation costs

The second stage freezes the reluctivity of the iron, whose saturation in fact changes with the
shape. For #n("magnet_nonlinear_samples") random shapes we mesh and solve the whole nonlinear magnet
again (@magnet_linearisation). The two models differ by #n("magnet_linearisation_rms") T/m in the
RMS sense, and by at most #n("magnet_linearisation_max") T/m, which is
#if value("magnet_linearisation_max") > value("magnet_deviation") [more] else [no more]
than the standard deviation of #n("magnet_deviation") T/m under study. Over these shapes the
linearised gradient has the standard deviation #n("magnet_linearised_spread") T/m, and the nonlinear
one #n("magnet_nonlinear_spread") T/m.
#if value("magnet_linearisation_rms") > calc.max(
  value("magnet_discretisation_error"),
  value("magnet_leja_rms"),
) [
  The linearisation is thus a larger source of error than the mesh or the collocation. The
  statistics above are those of the linearised model, not of the saturating magnet.
]

#plot("magnet_linearisation")

== Predicting before paying <auto>

Algorithm 1 evaluates every candidate in order to rank it. Our strategy “auto” predicts each
candidate's share of the mean-square error from its evaluated neighbours, evaluates only the most
promising, and uses a Leja sequence that keeps off the ends of the interval
(@strategy_comparison). From a tenth of the budget on, its error over that of Algorithm 1 with
Leja nodes has the geometric mean #n("waveguide_uniform_auto_ratio") for the uniform waveguide,
#n("waveguide_beta_auto_ratio") for the beta waveguide, and #n("magnet_auto_ratio") for the magnet.

#plot("strategy_comparison")

= The original's claims

@claims gives each claim's criterion and computed verdict. Two rules are compared at every step of
the one that takes fewer, with the other's error interpolated to the same cost; costs at which both
errors are round-off are left out. An entry such as “rms $r$ ($k slash m$)” gives the geometric mean
$r$ of the first-named rule's error over the other's, and says that it was the smaller at $k$ of $m$
costs. A claim of superiority is not confirmed if any $r >= 1$, and is inconclusive if it is neither
refuted nor meets its criterion.

#claims-that-are("not confirmed", "Not confirmed")
#claims-that-are("inconclusive", "Inconclusive")

#[
  #show figure: set block(breakable: true)
  #figure(claims-table, kind: table, caption: [The claims, by section of the original.]) <claims>
]

= Differences from the original

- The printed formula for the Clenshaw–Curtis weights does not give a quadrature rule; we use the
  interpolatory weights. Level $ell >= 2$ adds $2^(ell - 1)$ nodes, not $2^ell$.
- The original's RMS panel for six beta inputs shows the maximum error of the unweighted Leja rule.
  @waveguide_6d_interpolation_beta shows its RMS error.
- The original's table of the magnet's inputs exchanges $y_1$ and $y_2$. We put $P_1$ at the end of
  the concave arc.
- Two details follow Pels's model, where the text suggests otherwise: the arcs' ends do not move
  with $P_1$ and $P_5$, and each curve's first control point takes the weight of its second.
- The text leaves open the first Leja node (we take the mean), ties (the smaller node) and the
  budget for the waveguide.
- The original runs Clenshaw–Curtis and Leja grids in two different programs. Here one
  implementation of Algorithm 1 runs both, and the random samples are our own.

#bibliography("references.yaml", title: "References", style: "ieee")
