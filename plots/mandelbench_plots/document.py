"""A report's parts, and the same report as HTML and as Markdown. All text stays text."""

import base64
import hashlib
import html
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace

from .page.assets import SCRIPT, STYLE


@dataclass
class Plot:
    name: str
    caption: str
    png: bytes
    drawn: Collection[object] = ()  # the records in it
    more: list["Plot"] = field(default_factory=list)  # with the panels that it has no room for


@dataclass
class Heading:
    text: str
    level: int = 2


@dataclass
class Table:
    """A column whose heading starts with a source's name is set in that source's style."""

    headings: list[str]
    rows: list[list[str]]
    stacks: bool = False  # on a narrow screen, each row becomes a card
    caption: str = ""
    time_heading: str = ""  # of the column that stays in view on a narrow screen
    samples: list[str] = field(default_factory=list)  # behind each row's time

    def without_empty_columns(self) -> "Table":
        kept = [i for i in range(len(self.headings)) if any(row[i] for row in self.rows)]
        rows = [[row[i] for i in kept] for row in self.rows]
        return replace(self, headings=[self.headings[i] for i in kept], rows=rows)


@dataclass
class Folded:
    """Shown on demand."""

    title: str
    blocks: list["Block"]


@dataclass
class Gallery:
    pictures: list[Plot]


Block = str | Heading | Table | Plot | Gallery | Folded


def plots_in(blocks: Sequence[Block]) -> Iterator[Plot]:
    for block in blocks:
        match block:
            case Plot():
                yield block
            case Gallery(pictures):
                yield from pictures
            case Folded(_, inner):
                yield from plots_in(inner)


def _html_figure(plot: Plot) -> str:
    caption, data = html.escape(plot.caption), base64.b64encode(plot.png).decode()
    return (
        f'<figure><div class="picture"><img alt="{caption}" src="data:image/png;base64,{data}">'
        f"</div><figcaption>{caption}</figcaption></figure>"
    )


def _html_table(table: Table) -> str:
    sources = [
        next((s for s in ("measured", "modelled") if heading.startswith(s)), "")
        for heading in table.headings
    ]

    labels = [f' data-heading="{html.escape(text)}"' * table.stacks for text in table.headings]

    def row(tag: str, cells: list[str], samples: str = "") -> str:
        parts = []
        for heading, source, label, cell in zip(
            table.headings, sources, labels, cells, strict=True
        ):
            is_time = heading == table.time_heading != ""
            text = html.escape(cell)
            if is_time and samples:
                text = f"<details><summary>{text}</summary>{html.escape(samples)}</details>"
            classes = source + " time" * is_time + " short" * (tag == "td" and len(cell) < 16)
            parts.append(f'<{tag} class="{classes}"{label}>{text}</{tag}>')
        return f"<tr>{''.join(parts)}</tr>\n"

    samples = table.samples or [""] * len(table.rows)
    body = "".join(row("td", *own) for own in zip(table.rows, samples, strict=True))
    return (
        f'<p class="caption">{html.escape(table.caption)}</p>' * bool(table.caption)
        + f'<div class="scroll{" stacks" * table.stacks}"><table>'
        + f"<thead>{row('th', table.headings)}</thead><tbody>{body}</tbody></table></div>"
    )


def _html_block(index: int, block: Block) -> str:
    match block:
        case Heading(text, level):
            return f'<h{level} id="part-{index}">{html.escape(text)}</h{level}>'
        case Table():
            return _html_table(block)
        case Plot():
            return _html_figure(block)
        case Gallery(pictures):
            return f'<div class="gallery">{"".join(map(_html_figure, pictures))}</div>'
        case Folded(title, blocks):
            inner = "\n".join(_html_block(index, each) for each in blocks)
            return f'<details class="part"><summary>{html.escape(title)}</summary>{inner}</details>'
        case _:
            return f"<p>{html.escape(block)}</p>"


def to_html(title: str, blocks: Sequence[Block], head: str = "") -> str:
    links = " ".join(
        f'<a href="#part-{index}">{html.escape(block.text)}</a>'
        for index, block in enumerate(blocks)
        if isinstance(block, Heading) and block.level == 2
    )
    body = "\n".join(_html_block(index, block) for index, block in enumerate(blocks))
    # The page can run its own script and no other, and can reach no network.
    digest = base64.b64encode(hashlib.sha256(SCRIPT.encode()).digest()).decode()
    policy = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; "
    policy += f"script-src 'sha256-{digest}'"
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{html.escape(title)}</title>{head}"
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">'
        f"<style>{STYLE}</style></head>\n"
        f"<body><h1>{html.escape(title)}</h1><nav>{links}</nav>\n{body}\n"
        f"<script>{SCRIPT}</script></body></html>\n"
    )


def _markdown_text(text: str) -> str:
    plain = html.escape(" ".join(text.split()), quote=False)
    return re.sub(r"[\\`*_\[\]|~$#]|^[-+=]|:(?=//)", r"\\\g<0>", plain)


def _markdown_image(plot: Plot) -> str:
    caption = _markdown_text(plot.caption)
    return f"![{caption}](figures/{plot.name}.png)"


def _markdown_table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = (headings, ["---"] * len(headings), *rows)
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def markdown_block(block: Block) -> str:
    match block:
        case Heading(text, level):
            return f"{'#' * level} {_markdown_text(text)}"
        case Table(headings, rows):
            escaped = [[_markdown_text(cell) for cell in cells] for cells in (headings, *rows)]
            caption = f"{_markdown_text(block.caption)}\n\n" * bool(block.caption)
            return caption + _markdown_table(escaped[0], escaped[1:])
        case Folded(title, blocks):
            inner = "\n\n".join(map(markdown_block, blocks))
            return f"<details><summary>{html.escape(title)}</summary>\n\n{inner}\n\n</details>"
        case Plot():
            return f"{_markdown_image(block)}\n\n{_markdown_text(block.caption)}"
        case Gallery(pictures):
            return "\n\n".join(
                _markdown_table(
                    [_markdown_text(plot.caption) for plot in pictures[i : i + 4]],
                    [[_markdown_image(plot) for plot in pictures[i : i + 4]]],
                )
                for i in range(0, len(pictures), 4)
            )
        case _:
            return _markdown_text(block)


def to_markdown(title: str, blocks: Sequence[Block]) -> str:
    return "\n\n".join(map(markdown_block, (Heading(title, 1), *blocks))) + "\n"
