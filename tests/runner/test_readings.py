"""A curve with steps of its own is resampled to the first run's axis."""

import numpy as np
import pytest

import lejagrid as lg
from lejagrid.formats.layout import Layout
from lejagrid.runner.readings import Reading, conformed

LAYOUT = Layout({"v": 3}, {"v": [1.0, 2.0, 4.0]})


def line(*axis):
    return Reading(3 * np.array(axis), np.array(axis))


def test_it_is_interpolated_whether_its_axis_rises_or_falls():
    for reading in (line(0.5, 3, 4), line(5.0, 1)):
        assert conformed(LAYOUT, "v", reading) == pytest.approx([3, 6, 12])


@pytest.mark.parametrize("reading", [line(1.1, 4), line(1.0, 3.9)])
def test_it_is_not_extrapolated(reading):
    with pytest.raises(lg.ModelError, match="covers only"):
        conformed(LAYOUT, "v", reading)
