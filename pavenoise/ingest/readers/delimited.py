"""Text tables: any usual encoding, separator and line end."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

import pyarrow as pa
import pyarrow.csv as arrow_csv
from charset_normalizer import from_bytes

from pavenoise.core.errors import InputError
from pavenoise.core.remedies import Choice, with_remedy
from pavenoise.ingest.readers import sheets
from pavenoise.ingest.readers.sheets import HeaderScore, Sheet

SEPARATORS = (",", ";", "\t", "|")
_HEAD_BYTES = 262_144
# Above this size Arrow reads the body, if every row is well formed.
FAST_READ_BYTES = 1_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1257", "mac_roman", "cp850", "cp932", "gb18030"]


def as_utf8(data: bytes, file: str, encoding: str | None) -> tuple[bytes, list[str]]:
    """The text in UTF-8, and a note if its encoding had to be guessed."""
    notes = []
    encoding = encoding or _marked_encoding(data)
    if not encoding and not is_utf8(data) and (mended := _mostly_utf8(data)):
        data = mended
        notes.append(
            "The text is UTF-8 with a few stray bytes, which were read as cp1252. Check the accents."
        )
    elif not encoding and not is_utf8(data):
        encoding = likeliest_code_page(data)
        notes.append(
            with_remedy(
                f"The text is not UTF-8 and was read as {encoding}. "
                "If accents look wrong, save it as CSV UTF-8.",
                Choice.ENCODING,
            )
        )
    try:
        data = data.decode(encoding).encode() if encoding else data
    except LookupError:
        raise InputError(f"“{encoding}” is not an encoding. Try utf-8 or cp1252.") from None
    except UnicodeError:
        raise InputError(
            f"{file} is not text in {encoding}. Save it as CSV UTF-8.", Choice.ENCODING
        ) from None
    data = data.removeprefix(codecs.BOM_UTF8).rstrip(b"\x1a\x00")
    if b"\x00" in data:
        raise InputError(f"{file} is not a table that can be read. Save it as CSV or xlsx.")
    return data, notes


def _marked_encoding(data: bytes) -> str | None:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    head = data[:200]
    if head.count(0) > len(head) / 3:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return None


def is_utf8(data: bytes) -> bool:
    try:
        return data.isascii() or bool(data.decode())
    except UnicodeDecodeError:
        return False


def _mostly_utf8(data: bytes) -> bytes | None:
    """The text mended, if it is UTF-8 into which a few characters were pasted from a Windows file."""
    text = data.decode(errors="surrogateescape")
    sample = [match[0] for match in islice(re.finditer(r"[^\x00-\x7f]", text), 2000)]
    if sum("\udc80" <= character <= "\udcff" for character in sample) > len(sample) / 3:
        return None
    strays = {0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(128, 256)}
    return text.translate(strays).encode()


def likeliest_code_page(data: bytes) -> str:
    """Western Windows unless another reads clearly better: short samples fit many code pages equally."""
    words = islice(re.finditer(rb"[A-Za-z]{0,20}[\x80-\xff][A-Za-z\x80-\xff ]{0,60}", data), 2000)
    sample = b" ".join(word[0] for word in words)
    matches = list(from_bytes(sample, cp_isolation=_CODE_PAGES))
    western = [match for match in matches if "cp1252" in match.could_be_from_charset]
    if len(sample) < 100 or not matches or (western and western[0].chaos <= matches[0].chaos + 0.1):
        return "cp1252" if not re.search(rb"[\x81\x8d\x8f\x90\x9d]", sample) else "mac_roman"
    return matches[0].encoding


def read_delimited(data: bytes, file: str, score: HeaderScore, encoding: str | None) -> Sheet:
    data, notes = as_utf8(data, file, encoding)
    sheets.refuse_past(sheets.MAX_ROWS, data.count(b"\n") - 1, file, "rows")
    _refuse_endless_lines(data, file)
    head = data[:_HEAD_BYTES].decode(errors="ignore")
    separator = max(SEPARATORS, key=lambda mark: _fitness(_top_rows(head, mark), score))
    sheet = _read_fast(data, file, _top_rows(head, separator), separator, score)
    if sheet is None:
        rows = list(_all_rows(data.decode(), file, separator))
        sheet = sheets.sheet_from_rows(file, rows, score, separator=separator)
    sheet.notes += notes
    return sheet


def _refuse_endless_lines(data: bytes, file: str) -> None:
    step = sheets.MAX_SHAPE_CHARACTERS
    for start in range(0, len(data) - 2 * step, step):
        if all(data.find(end, start, start + 2 * step) < 0 for end in (b"\n", b"\r")):
            row = data.count(b"\n", 0, start) + 1
            raise sheets.cell_too_long(f"{file}, row {row}")


def _reader(text: str, separator: str, *, strict: bool = False) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=separator != "\t", strict=strict)


def _top_rows(head: str, separator: str) -> list[list[str]]:
    try:
        return list(islice(_reader(head, separator), sheets.HEADER_SEARCH_ROWS))
    except csv.Error:
        return []


def _fitness(rows: list[list[str]], score: HeaderScore) -> tuple[float, float]:
    return max(((score(row), sheets.words_in(row)) for row in rows), default=(0, 0))


def _all_rows(text: str, file: str, separator: str) -> Iterator[list[str]]:
    # A line's outline can be far longer than the csv module's own limit on a cell.
    csv.field_size_limit(sheets.MAX_SHAPE_CHARACTERS)
    # Strict reading catches a quote left open, which would swallow the rows below it.
    text = re.sub(rf'"(?<=[^\s"{re.escape(separator)}]") +(?={re.escape(separator)}|\r|\n|$)', '"', text)
    count = 0
    try:
        for row in _reader(text, separator, strict=True):
            count += 1
            yield row
    except csv.Error as error:
        if "field limit" in str(error):
            raise sheets.cell_too_long(f"{file}, row {count + 1}") from None
        raise InputError(
            f"{file}, row {count + 1}: a quotation mark is left open or misplaced ({error}). "
            "Close it, or save the file again from a spreadsheet."
        ) from None


def _read_fast(
    data: bytes, file: str, top: list[list[str]], separator: str, score: HeaderScore
) -> Sheet | None:
    has_quotes = b'"' in data
    if len(data) < FAST_READ_BYTES or not top or (has_quotes and data.count(b'"') % 2):
        return None
    names, first = sheets.find_header(top, score)
    if any("\n" in cell for row in top[:first] for cell in row):
        return None
    labels = [str(position) for position in range(len(names))]
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(data),
            arrow_csv.ReadOptions(skip_rows=first, column_names=labels, block_size=1 << 24),
            arrow_csv.ParseOptions(
                delimiter=separator, newlines_in_values=has_quotes, ignore_empty_lines=False
            ),
            arrow_csv.ConvertOptions(
                check_utf8=False, column_types=dict.fromkeys(labels, pa.dictionary(pa.int32(), pa.string()))
            ),
        )
    except pa.ArrowInvalid:
        return None
    return sheets.sheet_from_columns(file, names, table.columns, first + 1, separator=separator)
