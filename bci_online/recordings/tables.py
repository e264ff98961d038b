"""Delimited text as programs and spreadsheets save it: any encoding, separator or decimal mark."""

import codecs
import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from bci_online.dsp.units import microvolts_per
from bci_online.errors import UserError
from bci_online.limits import MAX_CHANNELS
from bci_online.steps import Array

SEPARATORS = ("\t", ";", ",", "|", " ")
BLOCK_ROWS = 20_000
_GROUPING = "'\N{RIGHT SINGLE QUOTATION MARK} \N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}"
_NUMBER = re.compile(rf"[+\-\N{{MINUS SIGN}}]?[.,]?\d[\d.,{_GROUPING}]*(e[+-]?\d+)?", re.I)
BLANKS = {"", "n/a", "na", "#n/a", "null", "none", "nan", "-"}


def _as_cp1252(error: Any) -> tuple[str, int]:
    """Only for the bytes that are not UTF-8, so that one stray byte spoils no other name."""
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("bci-online-cp1252", _as_cp1252)


def read_text(path: Path) -> tuple[str, list[str]]:
    """A file's text, and a note if its encoding had to be guessed."""
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise UserError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    notes = []
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        text = raw.decode("utf-32", "ignore")
    elif raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = raw.decode("utf-16", "ignore")
    elif raw[:400].count(0) > len(raw[:400]) // 4:
        text = raw.decode("utf-16-le" if raw[0] else "utf-16-be", "ignore")
    else:
        try:
            text = raw.decode("utf-8-sig")
        except UnicodeDecodeError as error:
            text = raw.decode("utf-8-sig", "bci-online-cp1252")
            line = raw.count(b"\n", 0, error.start) + 1
            notes.append(
                f"{path.name} is not UTF-8 (line {line}), so such bytes are read as Windows-1252. "
                "If names look wrong, save it as UTF-8."
            )
    text = text.replace("\N{ZERO WIDTH NO-BREAK SPACE}", "").rstrip("\0\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n"), notes


@dataclass
class Table:
    """Rows of cells under an optional header, with the lines above it as `preamble`."""

    name: str
    preamble: str
    header: list[str]
    columns: list[Array]  # of text, as UTF-8 bytes
    lines: Array  # each row's line number
    decimal_comma: bool = False
    notes: list[str] = field(default_factory=list)

    def texts(self, column: int) -> list[str]:
        return [cell.decode() for cell in self.columns[column].tolist()]

    def is_numeric(self, column: int) -> bool:
        cells = [cell.decode() for cell in self.columns[column][:200].tolist()]
        filled = [cell for cell in cells if cell.lower() not in BLANKS]
        return 2 * sum(bool(_NUMBER.fullmatch(cell)) for cell in filled) >= len(filled)

    def numbers(self, column: int) -> Array:
        """An empty cell is NaN. Any other text is an error that names its line."""
        cells = self.columns[column]
        if not self.decimal_comma or not (np.strings.find(cells, b".") >= 0).any():
            try:
                plain = np.strings.replace(cells, b",", b".") if self.decimal_comma else cells
                return plain.astype(float)
            except ValueError:
                pass  # the slow way says what is wrong, if anything is
        return np.array([self._number(t, row, column) for row, t in enumerate(self.texts(column))])

    def _number(self, text: str, row: int, column: int) -> float:
        if text.lower() in BLANKS:
            return np.nan
        decimal, group = (",", r"\.") if self.decimal_comma else (".", ",")
        plain = re.sub(rf"(?<=\d)(?:{group}|[{_GROUPING}])(?=\d{{3}}(?!\d))", "", text)
        try:
            return float(plain.replace(decimal, ".").replace("\N{MINUS SIGN}", "-"))
        except ValueError:
            place = repr(self.header[column]) if self.header else column + 1
            raise UserError(
                f"{self.name}, line {self.lines[row]}, column {place}: {text[:40]!r} is not a "
                "number. Correct it, or empty the cell to mark a lost sample."
            ) from None


def read_table(path: Path, header_names: Sequence[str] = ()) -> Table:
    """Find the rows of data. A row that holds one of `header_names` is the header for certain."""
    text, notes = read_text(path)
    lines = [(number, line) for number, line in _records(text) if line.strip(' \t;,|"')]
    del text
    comments = [line for _, line in lines if _is_comment(line)]
    lines = [(number, line) for number, line in lines if not _is_comment(line)]
    if not lines:
        raise UserError(f"{path} holds no rows. Record or export it again.")
    separator = max(SEPARATORS, key=lambda mark: _fit(lines[:60], mark))
    top = list(_rows(lines[:60], separator))
    start, header = _find_start(top, header_names, path)
    above = [" , ".join(cells) for _, cells in top[: start - bool(header)]]
    widths = Counter(len(cells) for _, cells in top[start:])
    width = max(widths, key=lambda count: (widths[count], count))
    if width > 4 * MAX_CHANNELS:
        raise UserError(f"{path} has {width} columns. Give a column per channel, a row per sample.")
    width = max(width, len(header))
    body = lines[start:]
    if len(body) > 1 and len(next(_rows(body[-1:], separator))[1]) < min(
        len(cells) for _, cells in _rows(body[-50:-1], separator)
    ):
        notes.append(f"{path.name} was cut short in line {body.pop()[0]}. Using the rows above it.")
    columns, numbers = _columns(_rows(body, separator), width, header, path.name)
    header += [""] * (width - len(header)) if header else []
    filled = [k for k, cells in enumerate(columns) if (header and header[k]) or has_text(cells)]
    table = Table(
        path.name,
        "\n".join(comments + above),
        [header[k] for k in filled] if header else [],
        [columns[k] for k in filled],
        numbers,
        notes=notes,
    )
    table.decimal_comma = _has_decimal_comma(table)
    return table


def has_text(cells: Array) -> bool:
    return bool((cells != b"").any())


def _records(text: str) -> Iterator[tuple[int, str]]:
    """Lines with their numbers. A quoted cell may run over a few of them."""
    lines, k = text.split("\n"), 0
    while k < len(lines):
        end = k
        if lines[k].count('"') % 2 and re.search(r'(^|[\t;,|]) ?"[^"]*$', lines[k]):
            closing = (j for j in range(k + 1, min(k + 10, len(lines))) if '"' in lines[j])
            end = next(closing, k)
        yield k + 1, " ".join(lines[k : end + 1])
        k = end + 1


def _is_comment(line: str) -> bool:
    return line.lstrip('" \t;,').startswith(("%", "# ", "//")) or line.startswith("sep=")


def _rows(lines: list[tuple[int, str]], separator: str) -> Iterator[tuple[int, list[str]]]:
    for number, line in lines:
        if '"' in line:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        else:
            cells = line.split(None if separator == " " else separator)
        yield number, [cell.strip() for cell in cells]


def _fit(lines: list[tuple[int, str]], separator: str) -> tuple[float, int]:
    """How well a separator cuts lines into numbers. Ties go to the earlier separator."""
    rows = [cells for _, cells in _rows(lines, separator)]
    cut = [cells for cells in rows if len(cells) > 1 and any(map(_NUMBER.fullmatch, cells))]
    if separator == " " and any("," in line and ", " in line for _, line in lines[-3:]):
        return 0, 0
    return 2 * len(cut) >= len(rows), -SEPARATORS.index(separator)


def _find_start(
    rows: list[tuple[int, list[str]]], header_names: Sequence[str], path: Path
) -> tuple[int, list[str]]:
    """The index of the first row of data, and the header above it, if any."""
    for k, (_, cells) in enumerate(rows[:-1]):
        if any(cell.lower() in header_names for cell in cells):
            return k + 1, cells
    counts = [sum(bool(_NUMBER.fullmatch(cell)) for cell in cells) for _, cells in rows]
    usual = sorted(counts)[len(counts) * 3 // 4]
    if not usual:
        raise UserError(
            f"{path} holds no rows of numbers (line {rows[0][0]} starts {rows[0][1][0][:30]!r}). "
            "Give a column per channel and a row per sample."
        )
    start = next(k for k, count in enumerate(counts) if 2 * count > usual)
    # The header is the fullest of the rows just above: a row of units may lie between.
    nearby = [cells for _, cells in rows[max(start - 2, 0) : start]]
    headers = [cells for cells in nearby if sum(map(bool, cells)) >= usual]
    headers = [cells for cells in headers if not any("labels:" in cell for cell in cells)]
    headers = [cells for cells in headers if not cells[0].lower().startswith("title:")]
    if len(headers) == 2 and len(set(headers[1])) < len(set(headers[0])):
        pairs = zip(headers[0], headers[1] + [""] * len(headers[0]), strict=False)
        return start, [
            f"{name} ({unit.strip('()[]')})" if is_unit(unit) else name for name, unit in pairs
        ]
    return start, headers[-1] if headers else []


def is_unit(cell: str) -> bool:
    unit = cell.strip("()[]")
    return bool(microvolts_per(unit)) or unit.lower() in ("s", "sec", "ms", "us", "ns")


def _columns(
    rows: Iterator[tuple[int, list[str]]], width: int, header: list[str], name: str
) -> tuple[list[Array], Array]:
    blocks, numbers = [], []
    while block := list(islice(rows, BLOCK_ROWS)):
        block = [(number, cells) for number, cells in block if cells != header]
        for number, cells in block:
            if any(cells[width:]) or max(map(len, cells)) > 1000:
                raise UserError(
                    f"{name}, line {number}: {len(cells)} cells where other rows have {width}, "
                    "or a very long one. Correct the line; quote text that holds the separator."
                )
            cells += [""] * (width - len(cells))
        numbers += [number for number, _ in block]
        blocks.append([np.array([c[k].encode() for _, c in block], "S") for k in range(width)])
    if not numbers:
        raise UserError(f"{name} holds no rows of data. Record or export it again.")
    return [np.concatenate(parts) for parts in zip(*blocks, strict=True)], np.array(numbers)


def _has_decimal_comma(table: Table) -> bool:
    """`1,5`, `0,125` and `1.234,5` settle it. A file with nothing but `1,234` cannot be read."""
    doubtful = None
    for column in table.columns:
        rows = np.flatnonzero(np.strings.find(column, b",") >= 0)[:2000]
        for row, text in zip(rows, np.strings.decode(column[rows], "utf-8"), strict=True):
            if not _NUMBER.fullmatch(text):
                continue
            if text.rfind(".") > text.rfind(",") or text.count(",") > 1:
                return False
            if not re.fullmatch(r"\D?[1-9]\d{0,2},\d{3}", text):
                return True
            doubtful = doubtful or (table.lines[row], str(text))
    if doubtful and not any((np.strings.find(c, b".") >= 0).any() for c in table.columns):
        raise UserError(
            f"{table.name}, line {doubtful[0]}: {doubtful[1]!r} is ambiguous, as the comma may "
            "mark decimals or thousands. Save the file with decimal points and no grouping."
        )
    return False
