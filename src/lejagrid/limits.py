"""Sizes past which a request is refused at once, before it takes any memory."""

MAX_INPUTS = 2_000
MAX_CONDITIONS = 5_000  # combinations of the operating conditions
MAX_NODES = 4_097  # for one input
MAX_POINTS = 5_000_000  # of one grid
MAX_COORDINATES = 250_000_000  # points times inputs: 2 GB
MAX_DOCUMENT_BYTES = 2**20  # study files and config.yaml
MAX_DOCUMENT_DEPTH = 20
MAX_DOCUMENT_VALUES = 100_000  # with every alias expanded
MAX_TEXT_BYTES = 2**28  # tables, templates, a solver's files, and workbooks once unpacked
MAX_WORKBOOK_CELLS = 10_000_000  # with the empty ones before the last of each row
MAX_NETLIST_BYTES = 2**27  # with all that it includes, as often as it does
MAX_INCLUDES = 10_000
MAX_INCLUDE_DEPTH = 32
MAX_SUBCIRCUIT_DEPTH = 32
MAX_INSTANCES = 20_000  # of subcircuits, in which one name is sought
MAX_BINARY_BYTES = 2**32  # surrogates once unpacked, and PetIGA files


def check_grid_size(points: int, inputs: int, what: str) -> None:
    """Refuse a grid of `points` points in `inputs` inputs if it is past the limits."""
    allowed = min(MAX_POINTS, MAX_COORDINATES // inputs)
    if points > allowed:
        size = f"{points:,}" if points < 10**30 else f"about 2^{points.bit_length() - 1}"
        raise ValueError(
            f"{what} is too large: {size} points, where the limit for {inputs} inputs "
            f"is {allowed:,}"
        )
