"""Printing results, for people and for programs."""

import json
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any

# Whole numbers that name something, and so take no thousands separator.
_NOT_AMOUNTS = ("year", "id", "version", "vintage", "year_from", "year_to")


@dataclass(frozen=True)
class Result:
    document: dict[str, Any]
    show: Callable[[], None]
    exit_status: int = 0


def said(document: dict[str, Any], text: str) -> Result:
    return Result(document, lambda: print(text))


def print_json(document: dict[str, Any]) -> None:
    print(json.dumps(_plain(document), indent=2))


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {str(key): _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    if isinstance(value, float | Decimal):
        is_whole = isinstance(value, Decimal) and value.is_finite() and value == int(value)
        return int(value) if is_whole else float(value) if math.isfinite(value) else None
    if isinstance(value, date):
        return value.isoformat()
    return value if value is None or isinstance(value, int | str) else str(value)


def print_records(records: Iterable[Mapping[str, Any]], *columns: str) -> None:
    print_table(columns, [[record[column] for column in columns] for record in records])


def print_table(names: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    """Aligned text that is never cut or wrapped, so that it can be copied and piped."""
    lines = [list(names)] + [[_cell(n, v) for n, v in zip(names, row, strict=True)] for row in rows]
    widths = [max(len(line[column]) for line in lines) for column in range(len(names))]
    is_number = [
        any(type(row[column]) in (int, float, Decimal) for row in rows)
        for column in range(len(names))
    ]
    lines.insert(1, ["-" * width for width in widths])
    for line in lines:
        cells = zip(line, widths, is_number, strict=True)
        print("  ".join(c.rjust(w) if right else c.ljust(w) for c, w, right in cells).rstrip())


def _cell(name: str, value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M}"
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    if isinstance(value, int | Decimal) and not name.endswith(_NOT_AMOUNTS) and value > 9999:
        return f"{value:,}"
    text = json.dumps(value, default=str) if isinstance(value, dict | list) else str(value)
    return "".join(letter if letter.isprintable() else " " for letter in text)
