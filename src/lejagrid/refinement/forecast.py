"""Predict the size of each admissible index: the square rule, corrected by its errors so far."""

from typing import NamedTuple

import numpy as np

from lejagrid.arrays import Floats, Ints
from lejagrid.compiled import kernel
from lejagrid.refinement import square_rule as rule
from lejagrid.refinement.growing_array import GrowingArray
from lejagrid.refinement.multi_indices import MultiIndexSet
from lejagrid.refinement.square_rule import DETOUR, KINDS, ZERO


def _table(length: int, default: float, entries: dict[int, float]) -> Floats:
    return np.array([entries.get(position, default) for position in range(length)])


# The regression for MIXED indices: each feature's weight before any data, and the ridge that
# holds it there. The neighbours' sizes vary most, so they are held most firmly.
_PRIOR_WEIGHTS = _table(
    rule.FEATURES,
    0.0,
    {rule.MEAN_SQUARE: 0.5, rule.SMALLEST_NEIGHBOUR: 0.1, rule.INHERITED_ERROR: 0.3},
)
_RIDGE = _table(rule.FEATURES, 3.0, {rule.SMALLEST_NEIGHBOUR: 9.0, rule.NEIGHBOUR_SPREAD: 9.0})
_FEWEST_FITTED = 100  # it uses the latest third of the errors, which drift as the degrees rise
_REWEIGHTINGS = 2  # each step goes on from the last one's weights, so two are enough

# The other kinds are too few for a regression. They get a quantile of their errors, among which
# is one that is assumed: second derivatives tend to be smaller than the rule says.
_ASSUMED_ERROR = {rule.QUADRATIC: -1, rule.ON_AXIS: 0, rule.BILINEAR: -1}
_ERROR_QUANTILE = 0.6  # above the median, as overlooking an index costs more than evaluating it
_DOUBT = 20.0  # after n guesses, the next may be worse than the worst by this over n

# An index is predicted at most so far above its smallest neighbour,
_MAX_RISE = 3.0
# and is ranked at most so far below it, unless the guesses for its kind have proved reliable.
# An axis is cheap to follow and can hide much: the linear term of a nearly even function says
# little about its quadratic one.
_MAX_DROP = _table(
    KINDS, 9.0, {rule.LINEAR: 0.0, rule.QUADRATIC: 1.5, rule.ON_AXIS: 2.0, rule.MIXED: 4.0}
)


class Outlook(NamedTuple):
    """For each admissible index, in their order."""

    kind: Ints
    expected: Floats  # its predicted size
    promise: Floats  # the same, raised if larger ones probably lie behind it


class Forecast:
    """`sizes` and `kinds` have a row for each index; a size is known once it is evaluated."""

    def __init__(self, indices: MultiIndexSet) -> None:
        self._indices = indices
        self._evaluated, self._kinds = GrowingArray(np.int64), GrowingArray(np.int64)
        self._sizes, self._guesses = GrowingArray(float), GrowingArray(float)
        self._features = GrowingArray(float, (rule.FEATURES,))
        self._weights = _PRIOR_WEIGHTS
        self._guessed = 0  # the number of indices whose guesses are up to date
        self._make_room()

    @property
    def evaluated(self) -> Ints:
        """The evaluated indices, in order, without index 0."""
        return self._evaluated.array

    @property
    def sizes(self) -> Floats:
        return self._sizes.array

    @property
    def kinds(self) -> Ints:
        return self._kinds.array

    def record(self, evaluated: list[int], sizes: Floats) -> None:
        self._evaluated.extend(evaluated)
        self.sizes[evaluated] = sizes

    def revise(self, sizes: Floats) -> None:
        """Replace the sizes of all evaluated indices, after σ has changed."""
        self.sizes[self.evaluated] = sizes
        self._guessed = 0

    def predict(self) -> Outlook:
        self._make_room()
        start, _, level, lower = self._indices.entries
        guesses, features = self._guesses.array, self._features.array
        rule.guess_sizes(
            start, level, lower, self.sizes, self._guessed, self.kinds, guesses, features
        )
        self._guessed = len(self._indices)

        admissible = self._indices.admissible
        kind, guess = self.kinds[admissible], guesses[admissible]
        likely_error, worst_error = self._errors_by_kind()
        expected = guess + likely_error[kind] + features[admissible] @ self._fit_weights()

        smallest, hidden, ceiling = _neighbours(
            start, lower, self.sizes, self.evaluated, admissible
        )
        capped = np.isin(kind, (rule.QUADRATIC, rule.BILINEAR, rule.MIXED))
        expected[capped] = np.minimum(expected, smallest + _MAX_RISE)[capped]

        unlocked = np.minimum(expected + hidden - DETOUR, ceiling)
        cautious = np.minimum(smallest - _MAX_DROP[kind], guess + worst_error[kind])
        return Outlook(kind, expected, np.maximum(np.maximum(expected, unlocked), cautious))

    def _make_room(self) -> None:
        # Index 0 keeps the size 0: it counts as σ.
        self._sizes.extend(np.zeros(len(self._indices) - len(self._sizes)))
        for column in (self._kinds, self._guesses, self._features):
            column.resize(len(self._indices))

    def _errors(self, kind: int) -> tuple[Ints, Floats]:
        """Return the evaluated indices of a kind that were not zero, and each guess's error."""
        sizes, guesses = self.sizes, self._guesses.array
        own = self.evaluated[self.kinds[self.evaluated] == kind]
        own = own[(sizes[own] > ZERO) & (guesses[own] > ZERO)]
        return own, sizes[own] - guesses[own]

    def _errors_by_kind(self) -> tuple[Floats, Floats]:
        """Return the guesses' likely error, and the worst that the evidence allows."""
        likely, worst = np.zeros(KINDS), np.full(KINDS, np.inf)
        for kind, assumed in _ASSUMED_ERROR.items():
            _, errors = self._errors(kind)
            errors = np.sort(np.append(errors, assumed))
            likely[kind] = errors[round(_ERROR_QUANTILE * (len(errors) - 1))]
            worst[kind] = errors[-1] + _DOUBT / len(errors)
        return likely, worst

    def _fit_weights(self) -> Floats:
        """Regress the recent errors of MIXED guesses on their features, with Huber's weights."""
        mixed, errors = self._errors(rule.MIXED)
        recent = slice(-max(len(mixed) // 3, _FEWEST_FITTED), None)
        features, errors = self._features.array[mixed[recent]], errors[recent]
        for _ in range(_REWEIGHTINGS):
            residuals = errors - features @ self._weights
            weighted = features.T / np.maximum(1, np.abs(residuals))
            normal = weighted @ features + np.diag(_RIDGE)
            change = np.linalg.solve(normal, weighted @ (errors - features @ _PRIOR_WEIGHTS))
            self._weights = _PRIOR_WEIGHTS + change
        return self._weights


@kernel
def _neighbours(
    start: Ints, lower: Ints, size: Floats, evaluated: Ints, admissible: Ints
) -> tuple[Floats, Floats, Floats]:
    """Return three facts about the lower neighbours of each admissible index.

    The *envelope* of an index is the largest size at it or above it. The facts are the smallest
    size; the most by which an envelope exceeds its size, which shows that one is small by
    accident; and the smallest envelope.
    """
    envelope = size.copy()
    for index in evaluated[::-1]:
        for entry in range(start[index], start[index + 1]):
            envelope[lower[entry]] = max(envelope[lower[entry]], envelope[index])
    smallest, hidden = np.full(len(admissible), np.inf), np.zeros(len(admissible))
    ceiling = smallest.copy()
    for k, index in enumerate(admissible):
        for entry in range(start[index], start[index + 1]):
            below = lower[entry]
            smallest[k] = min(smallest[k], size[below])
            hidden[k] = max(hidden[k], envelope[below] - size[below])
            ceiling[k] = min(ceiling[k], envelope[below])
    return smallest, hidden, ceiling
