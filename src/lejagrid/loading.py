"""Open a saved surrogate or result."""

import os
from typing import Any

from lejagrid.analysis import surrogate_file
from lejagrid.analysis.surrogate import Surrogate
from lejagrid.formats.npz import read_archive


def load(path: str | os.PathLike[str]) -> Any:
    """Read a `Surrogate` or a `Result`. No code in the file is ever run.

    Parameters
    ----------
    path
        A file that `save` or a study wrote, in this release or an earlier one.

    Examples
    --------
    >>> import lejagrid as lg
    >>> from scipy import stats
    >>> lg.tensor(lambda y: y[:, 0] ** 2, [stats.uniform()], levels=[2]).save("s.npz")
    >>> lg.load("s.npz")([[0.3]])
    array([0.09])
    """
    with read_archive(path, "a surrogate or a result") as archive:
        if archive.format == surrogate_file.FORMAT:
            return Surrogate(*surrogate_file.parse(archive))
        # These are slow to import, and a surrogate needs none.
        from lejagrid.analysis import result_file
        from lejagrid.analysis.validated_fit import ValidatedFit
        from lejagrid.result import Result

        if archive.format != result_file.FORMAT:
            raise ValueError("lejagrid did not write it")
        fit, described, record, outputs = result_file.parse(archive)
        return Result(ValidatedFit(fit, described, record), outputs)
