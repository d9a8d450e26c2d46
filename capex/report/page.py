"""The HTML page. Every text goes through ``escape``, and the page's policy forbids any other script or request."""

from __future__ import annotations

import base64
import hashlib
import re
from collections.abc import Callable, Sequence
from html import escape
from importlib.resources import files

import pandas as pd

from capex import progress
from capex.report.images import svg
from capex.report.parts import Chart, Decision, Part, Points, Section, Table
from capex.report.words import cell_format, heading, number
from capex.version import VERSION

ROWS_SHOWN = 1_000
ROWS_IN_VIEW = 17

_GROUP_ID = re.compile(r'<g id="[^"]*"')
_INDENT = re.compile(r"\n\s*<")
_PATH = re.compile(r' d="[^"<>]*"(?=[^<>]*/>)')


def page(title: str, subtitle: str, decision: Decision, sections: Sequence[Section]) -> str:
    style, script = (files(__package__).joinpath(name).read_text(encoding="utf-8") for name in ("page.css", "page.js"))
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    shown = [(section.title, "".join(map(_part, section.parts))) for section in sections]
    shown = [(escape(name), body) for name, body in shown if body]
    links = "".join(f'<a href="#s{n}">{name}</a>' for n, (name, _) in enumerate(shown))
    body = "\n".join(f'<section id="s{n}"><h2>{name}</h2>{body}</section>' for n, (name, body) in enumerate(shown))
    facts = "".join(
        f"<div><dt>{escape(fact.label)}</dt><dd>{escape(fact.value)} <small>{escape(fact.unit)}</small></dd></div>"
        for fact in decision.facts
    )
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-{digest}'">
<link rel="icon" href="data:,">
<title>{escape(title)}</title>
<style>{style}</style>
</head>
<body>
<header>
<h1>{escape(title)}</h1>
<p class="note">{escape(subtitle)}</p>
<p class="headline">{escape(decision.headline)}</p>
<dl>{facts}</dl>
</header>
<nav>{links}</nav>
<main>
{body}
</main>
<footer class="note">Made with capex {VERSION}. Click a column's heading to sort by it.</footer>
<script>{script}</script>
</body>
</html>
"""


def _part(part: Part) -> str:
    if isinstance(part, Chart):
        return _chart(part)
    if isinstance(part, Table):
        return _table(part) if part.title else ""
    if isinstance(part, Points):
        items = "".join(f"<li>{escape(sentence)}</li>" for sentence in part.sentences)
        return f"<h3>{escape(part.title)}</h3><ul>{items}</ul>"
    return f"<p>{escape(part)}</p>"


def _chart(chart: Chart) -> str:
    progress.tick(chart.title)
    drawing = svg(chart, titled=False)
    drawing = _INDENT.sub("<", _GROUP_ID.sub("<g", drawing[drawing.index("<svg") :]))
    # A hundredth of a point is fine enough, and halves the page.
    drawing = _PATH.sub(lambda path: re.sub(r"(\.\d\d)\d+", r"\1", path[0]), drawing)
    drawing = drawing.replace("<svg", f'<svg role="img" aria-label="{escape(chart.title)}"', 1)
    return f'<figure id="{chart.name}"><h3>{escape(chart.title)}</h3>{_note(chart.caption)}{drawing}</figure>'


def _table(table: Table) -> str:
    rows = table.rows.head(ROWS_SHOWN).dropna(axis=1, how="all")
    head, columns = [], []
    for name, column in rows.items():
        is_number = column.dtype.kind in "iuf"
        head.append(f"<th{' class=n' * is_number}><button>{escape(heading(name))}</button></th>")
        if is_number:
            columns.append(_numbers(column, number if table.mixed else cell_format(name, column)))
        else:
            texts = list(map(_text, column))
            columns.append([f"<td{' class=long' * (len(text) > 40)}>{escape(text)}</td>" for text in texts])
    body = "\n".join(f"<tr>{''.join(row)}</tr>" for row in zip(*columns, strict=True))
    cut = f" {len(rows):,} rows." * (len(rows) > ROWS_IN_VIEW)
    if len(table.rows) > len(rows):
        cut = f" The first {len(rows):,} of {len(table.rows):,} rows; the workbook has all."
    return (
        f"<h3>{escape(table.title or '')}</h3>{_note(table.caption + cut)}<div class=scroll>"
        f"<table><thead><tr>{''.join(head)}</tr></thead><tbody>{body}</tbody></table></div>"
    )


def _numbers(column: pd.Series, shown: Callable[[float], str]) -> list[str]:
    return ["<td></td>" if pd.isna(v) else f'<td class=n data-v="{v:.9g}">{shown(v)}</td>' for v in column]


def _text(cell: object) -> str:
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    return "" if pd.isna(cell) else str(cell)


def _note(text: str) -> str:
    return f'<p class="note">{escape(text.strip())}</p>' if text else ""
