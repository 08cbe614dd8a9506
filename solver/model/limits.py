"""The largest input that is accepted. docs/formats.md states the same figures."""

from solver.model.errors import InputError

MAX_TRANSMITTERS = 1_000_000
MAX_CONSTRAINTS = 50_000_000
MAX_SEPARATION = 1_000_000
MAX_CHANNEL = 10_000_000
MAX_PENALTY = 1e12
MAX_FILE_BYTES = 1 << 30
# Room for the most constraints, a line for each transmitter, and comments.
MAX_LINES = MAX_CONSTRAINTS + 2 * MAX_TRANSMITTERS
MAX_LINE = 2_000_000
MAX_MATRIX_ROWS = 40_000
MAX_CARRIERS, MAX_CARRIERS_IN_ZONE = 2000, 400
MAX_SIGNALS, MAX_POINTS, MAX_OFFSETS = 25_000_000, 2_500_000, 100
MAX_DOMAIN_ENTRIES = 25_000_000
MAX_SITE_PAIRS, MAX_NEIGHBOURS = 2_000_000, 2000
# Searches keep tables with an entry for each cell and channel.
MAX_TABLE_ENTRIES = 400_000_000


def refuse_above(count: float, limit: float, what: str) -> None:
    if count > limit:
        raise InputError(
            f"{count:,} {what} are more than the limit of {limit:,}",
            "Check the file, or split the network into regions",
        )


def refuse_large_table(cells: int, channels: int) -> None:
    if cells * channels > MAX_TABLE_ENTRIES or channels > MAX_CHANNEL:
        raise InputError(
            f"{cells:,} cells on {channels:,} channels are more than can be searched",
            "Give separations in channels rather than in Hz, or split the network into regions",
        )


def refuse_large_file(size: int, name: str) -> None:
    if size > MAX_FILE_BYTES:
        cause = f"the content is larger than the limit of {MAX_FILE_BYTES >> 20:,} MiB"
        raise InputError(cause, "Use a cell matrix or a pair list, which are smaller", name)
