"""Points and values as people pass them."""

import numpy as np
import pandas as pd
import pytest

import lejagrid as lg
from lejagrid.models import waveguide

from helpers import uniform

INPUTS = {"a": uniform(0, 3), "b": uniform(0, 3)}
both_methods = pytest.mark.parametrize("method", [lg.adapt, lg.quantify])


@both_methods
def test_named_columns_are_taken_by_name(method):
    s = method(lambda y: y[:, 0] + 10 * y[:, 1], INPUTS, 30)
    frame = pd.DataFrame({"b": [2.0], "note": ["x"], "a": [1.0]})
    for points in (frame, frame.to_dict("list"), frame.to_records(), pd.DataFrame([[1, 2]])):
        assert s(points) == pytest.approx([21])
    assert lg.cross_validate(s, frame, [21]).max < 1e-12
    with pytest.raises(ValueError, match="no column 'a'"):
        s(pd.DataFrame({"b": [2.0], "A": [1.0]}))
    with pytest.warns(UserWarning, match="u, v are taken to be a, b"):
        assert s(pd.DataFrame({"u": [1.0], "v": [2.0]})) == pytest.approx([21])


def test_named_columns_elsewhere():
    frame = pd.DataFrame({"b": [2.0], "a": [1.0]})
    s = lg.adapt(lambda y: y[:, 0] * y[:, 1], pd.Series(INPUTS), 9)
    assert s.gradient(frame)[0] == pytest.approx([2, 1])
    nominal = pd.DataFrame([[30, 3, 7, 5, 2.0, 2.4]], columns=waveguide.PARAMETERS)
    assert waveguide.s11(nominal.iloc[:, ::-1]) == waveguide.s11(nominal.to_numpy())


@both_methods
@pytest.mark.parametrize("model", [lambda x: x[0] * x[1], lambda a, b: a * b, lambda x: sum(x)])
def test_a_model_of_one_point_is_shown_how_to_wrap_it(method, model):
    with pytest.raises(lg.ModelError, match=r"np.array\(\[model\(x\) for x in points\]\)"):
        method(model, INPUTS, 20)


@both_methods
@pytest.mark.parametrize("store", [None, "store"])
def test_curves_of_unequal_length(method, store):
    with pytest.raises(lg.ModelError, match="resample it to one axis"):
        method(lambda y: [np.arange(2 + 9 * a) for a, _ in y], INPUTS, 20, store=store)


@both_methods
def test_a_masked_value_is_a_failure(method):
    with pytest.raises(lg.ModelError, match="not finite"):
        method(lambda y: np.ma.sqrt(y[:, 0] - 1), INPUTS, 20)


def test_a_set_of_inputs_is_refused():
    with pytest.raises(TypeError, match="no order"):
        lg.adapt(np.sin, set(INPUTS.values()), 5)
