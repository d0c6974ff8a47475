"""What must hold on every grid. The examples are drawn with fixed seeds."""

import numpy as np
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import lejagrid as lg

BOUNDED = [
    (stats.uniform, ()),
    (stats.beta, (3, 6)),
    (stats.beta, (0.5, 0.5)),
    (stats.triang, (0.3,)),
]
seeded = settings(
    max_examples=40,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)


@st.composite
def problems(draw):
    rule = draw(st.sampled_from(["leja", "clenshaw-curtis"]))
    choices = BOUNDED + [(stats.norm, ())] * (rule == "leja")
    families = draw(st.lists(st.sampled_from(choices), min_size=1, max_size=4))
    return rule, families, np.random.default_rng(draw(st.integers(0, 2**32)))


def smooth_model(rng, dimension):
    slopes = rng.uniform(0.2, 1, (dimension, 2))
    return lambda y: np.exp(1j * y @ slopes) + y[:, :1] * y[:, -1:] / 3


@st.composite
def surrogates(draw):
    rule, families, rng = draw(problems())
    inputs, model = (
        [family(*shapes) for family, shapes in families],
        smooth_model(rng, len(families)),
    )
    kind = draw(st.sampled_from(["auto", "paper", "smolyak", "tensor"]))
    if kind in ("auto", "paper"):
        return lg.adapt(model, inputs, draw(st.integers(10, 60)), rule, strategy=kind)
    return getattr(lg, kind)(model, inputs, draw(st.integers(1, 3)), rule)


@seeded
@given(surrogates())
def test_it_interpolates_and_its_weights_integrate_it(s):
    # The Newton basis is weighted, so round-off grows as 1/√ρ in a normal's far tail.
    central = (np.abs(s.points) < 5).all(axis=1)
    assert_allclose(s(s.points[central]), s.values[central], atol=1e-10)
    assert abs(s.weights.sum() - 1) < 1e-12
    assert_allclose(s.weights @ s.values, s.mean(), atol=1e-12)


@seeded
@given(surrogates())
def test_first_order_indices_never_exceed_the_total_ones(s):
    indices = s.sobol()
    assert (indices.first_order >= 0).all() and (indices.first_order <= indices.total_order).all()
    assert (indices.first_order.sum(axis=0) <= 1 + 1e-12).all()
    assert (indices.total_order.sum(axis=0) >= 1 - 1e-12).all()


@seeded
@given(surrogates())
def test_saving_and_loading_changes_nothing(s):
    s.save("s.npz")
    loaded, between = lg.load("s.npz"), (s.points[1:] + s.points[:-1]) / 2
    for read in (
        lambda x: x.points,
        lambda x: x.weights,
        lambda x: x(between),
        lambda x: x.gradient(between),
        lambda x: x.sobol().total_order,
        lambda x: x.history.error_estimate,
        lambda x: x.names,
    ):
        assert_array_equal(read(loaded), read(s))


@seeded
@given(problems(), st.integers(0, 3))
def test_it_is_exact_on_its_polynomial_space(problem, level):
    rule, families, rng = problem
    inputs = [family(*shapes) for family, shapes in families]
    degrees, _ = lg.smolyak(lambda y: y[:, 0], inputs, level, rule).chaos()
    coefficients = rng.normal(size=len(degrees))

    def polynomial(y):
        return np.prod(y[:, None] ** degrees, axis=2) @ coefficients

    points = lg.sample(inputs, 20, seed=0)
    assert_allclose(
        lg.smolyak(polynomial, inputs, level, rule)(points), polynomial(points), atol=1e-10
    )


@seeded
@given(problems())
def test_shifting_scaling_and_reordering_the_inputs_changes_nothing(problem):
    rule, families, rng = problem
    d = len(families)
    scale, order, model = 10 ** rng.uniform(-9, 9, d), rng.permutation(d), smooth_model(rng, d)
    shift = scale * rng.uniform(-50, 50, d)
    plain = lg.smolyak(model, [family(*shapes) for family, shapes in families], 3, rule)
    inputs = [families[k][0](*families[k][1], shift[k], scale[k]) for k in order]
    moved = lg.smolyak(lambda y: model((y[:, np.argsort(order)] - shift) / scale), inputs, 3, rule)

    points = rng.uniform(0.1, 0.9, (5, d))
    assert_allclose(moved((shift + scale * points)[:, order]), plain(points), atol=1e-10)
    assert_allclose(moved.mean(), plain.mean(), atol=1e-11)
    assert_allclose(moved.variance(), plain.variance(), atol=1e-11)
    assert_allclose(moved.sobol().total_order, plain.sobol().total_order[order], atol=1e-10)
