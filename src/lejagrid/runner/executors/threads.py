"""The variables that tell a solver and its libraries how many threads to start."""

_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "GOTO_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMEXPR_NUM_THREADS",
)


def thread_limits(threads: int) -> dict[str, str]:
    return dict.fromkeys(_VARIABLES, str(threads))
