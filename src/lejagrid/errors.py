"""The package's own exceptions, and a way to say where one arose."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from lejagrid.arrays import Floats, Values


class ModelError(RuntimeError):
    """The model raised an exception, or returned a value that is not finite or is misshapen.

    Attributes
    ----------
    points : ndarray
        The (k, d) points that failed.
    good_points, good_values : ndarray
        Every run that succeeded: (n, d) and (n, ...).
    surrogate : Surrogate or None
        After `adapt`, the last complete step, to pass as `start`.

    Examples
    --------
    >>> import lejagrid as lg, numpy as np
    >>> from scipy import stats
    >>> try:
    ...     lg.tensor(lambda y: np.where(y < 1, y, np.nan), [stats.uniform()], 2)
    ... except lg.ModelError as error:
    ...     print(error.points, len(error.good_values))
    [[1.]] 2
    """

    points: Floats
    good_points: Floats
    good_values: Values
    surrogate: Any = None


class SetupError(ModelError):
    """A failure that is not the point's fault, such as a missing program. It is never skipped."""


class LostError(SetupError):
    """The run was ended from outside, as by a batch system. It is made again."""


class PreemptedError(LostError):
    """A loss that cannot be the point's fault, as when its job is cancelled or its node fails."""


class SubmissionError(OSError):
    """A batch system does not take our jobs, or we cannot follow them, so no run can be made."""


@contextmanager
def naming(name: object) -> Iterator[None]:
    """Put the name in front of any mistake."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None
    except OSError as error:
        raise ValueError(f"{name}: {error.filename}: {error.strerror}") from None
