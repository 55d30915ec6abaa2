"""How large an input may be. The checks are cheap, and come before the work."""

from dashboard.files.read.options import ReadError

MAX_BYTES = 200 * 2**20
MAX_ROWS = 10_000_000
MAX_COLUMNS = 5000
MAX_VALUES = 110_000_000  # rows times columns, which ragged rows could push far past the bytes
MAX_SAMPLES = 400


def check_bytes(size: int, what: str = "The file") -> None:
    if size > MAX_BYTES:
        raise ReadError(
            f"{what} is {size / 2**20:,.0f} MB; the limit is {MAX_BYTES >> 20} MB. "
            "Keep only the size column, or export a histogram."
        )


def check_shape(rows: int, columns: int = 1) -> None:
    if rows > MAX_ROWS:
        raise ReadError(
            f"The file has {rows:,} rows; the limit is {MAX_ROWS:,}. "
            "Export a histogram, or a random part of the cells."
        )
    if columns > MAX_COLUMNS or rows * columns > MAX_VALUES:
        raise ReadError(
            f"The table has {columns:,} columns and {rows:,} rows; the limits are {MAX_COLUMNS:,} "
            f"columns and {MAX_VALUES:,} values. Keep only the sizes, one cell a row."
        )


def check_samples(count: int) -> None:
    if count > MAX_SAMPLES:
        raise ReadError(f"The file holds {count:,} samples; the limit is {MAX_SAMPLES}. Split it.")
