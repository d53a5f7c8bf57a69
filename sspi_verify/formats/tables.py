"""A graph instance from a CSV table, however a spreadsheet saved it."""

from __future__ import annotations

import csv
import difflib
import io
import re
from collections.abc import Iterator
from typing import Any

from ..model.building import GRAPH_SETTINGS
from ..model.errors import InputError
from ..model.instance import Instance
from ..model.numbers import exact
from .instances import instance_of
from .text import require_count

_NUMBERS = ("value1", "value2", "weight", "budget")
_COLUMNS = ("u", "v", "name", *_NUMBERS)
_DELIMITERS = ",;\t|"
_TITLE_LINES = 30
_GROUPED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_DECIMAL = re.compile(r"[+-]?\d*([.,])\d+(?:[eE][+-]?\d+)?")


def _heading(cell: str) -> str:
    return re.sub(r"[\s_\"'#-]", "", cell).lower()


def header_of(text: str) -> tuple[int, str] | None:
    """The line with the columns u and v, below any title, and its delimiter."""
    for number, line in enumerate(text.split("\n", _TITLE_LINES)[:_TITLE_LINES]):
        for delimiter in _DELIMITERS:
            if {"u", "v"} <= set(map(_heading, line.split(delimiter))):
                return number, delimiter
    return None


def _rows(text: str, skipped: int, delimiter: str) -> Iterator[tuple[str, list[str]]]:
    lines = io.StringIO(text.split("\n", skipped)[-1])
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            if any(cells):
                yield f"line {reader.line_num + skipped}", cells
    except csv.Error as error:
        raise InputError(f"line {reader.line_num + skipped}: not valid CSV: {error}") from None


def _columns(header: list[str], place: str) -> list[str]:
    columns = list(map(_heading, header))
    while not columns[-1]:
        columns.pop()
    for column, written in zip(columns, header, strict=False):
        if column in _COLUMNS and columns.count(column) > 1:
            raise InputError(f"{place}: the column '{column}' is repeated")
        missing = [known for known in _NUMBERS if known not in columns]
        if column not in _COLUMNS and (near := difflib.get_close_matches(column, missing, 1, 0.7)):
            raise InputError(f"{place}: unknown column '{written}'; did you mean '{near[0]}'?")
    for wanted in ("u", "v", *(("value1", "value2") if {"value1", "value2"} & {*columns} else ())):
        if wanted not in columns:
            raise InputError(f"{place}: the column '{wanted}' is missing")
    return columns


def _with_points(records: dict[str, dict[str, str]], delimiter: str) -> None:
    """Rewrite decimal commas. Refuse 1,234 or 1.234 where the file does not say which it is."""
    cells = [(at, row, c) for at, row in records.items() for c in _NUMBERS if c in row]
    clear = (_DECIMAL.fullmatch(row[c]) for _, row, c in cells if not _GROUPED.fullmatch(row[c]))
    marks = {match[1] for match in clear if match} or ({"."} if delimiter != ";" else set())
    for place, row, column in cells:
        cell = row[column]
        if _GROUPED.fullmatch(cell) and marks != {cell[-4]}:
            whole, part = cell[:-4], cell[-3:]
            raise InputError(
                f"{place}: {column}: {cell} is ambiguous; write {whole}{part} or {cell}0"
            )
        if _DECIMAL.fullmatch(cell):
            row[column] = cell.replace(",", ".")


def table_instance(text: str, setting: str, valued: bool) -> Instance:
    if setting not in GRAPH_SETTINGS:
        raise InputError(f"a table lists edges, so the setting {setting} needs a JSON file")
    found = header_of(text)
    if found is None:
        raise InputError("no header row; expected the columns u, v, value1 and value2")
    rows = _rows(text, *found)
    header_place, header = next(rows)
    columns = _columns(header, header_place)
    records: dict[str, dict[str, str]] = {}
    for place, cells in rows:
        if cells == header:
            continue
        if any(cells[len(columns) :]):
            raise InputError(f"{place}: more cells than the header; is a decimal comma unquoted?")
        require_count(len(records) + 1)
        records[place] = {c: cell for c, cell in zip(columns, cells, strict=False) if cell}
    _with_points(records, found[1])
    elements, budgets = [], dict[str, Any]()
    for place, row in records.items():
        paired = "value1" in row or "value2" in row
        for column in ("u", "v", *(("value1", "value2") if paired else ())):
            if column not in row:
                raise InputError(f"{place}: the cell for {column} is empty")
        element: dict[str, Any] = {"ends": [row["u"], row["v"]], "name": row.get("name")}
        values = [row["value1"], row["value2"]] if paired else None
        elements.append(element | {"values": values, "weight": row.get("weight")})
        if "budget" in row:
            budget = exact(row["budget"], f"{place}: budget")
            if budgets.setdefault(row["u"], budget) != budget:
                earlier = budgets[row["u"]]
                raise InputError(f"{place}: buyer '{row['u']}' already has the budget {earlier}")
    if budgets and setting != "budget-additive":
        raise InputError(f"the table has budgets, but the setting is {setting}; add --setting")
    document = {"elements": elements, "budgets": budgets or None}
    return instance_of(document, setting, valued, list(records))
