"""A report's parts, and the same report as HTML and as Markdown. All text stays text."""

import base64
import html
import re
from collections.abc import Sequence
from dataclasses import dataclass

from .style import Plot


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

    def without_empty_columns(self) -> "Table":
        kept = [i for i in range(len(self.headings)) if any(row[i] for row in self.rows)]
        return Table(
            [self.headings[i] for i in kept],
            [[row[i] for i in kept] for row in self.rows],
            self.stacks,
        )


@dataclass
class Gallery:
    pictures: list[Plot]


Block = str | Heading | Table | Plot | Gallery

STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c1c1c; background: #fff;
       max-width: 1020px; margin: 2em auto; padding: 0 1em; }
h2 { margin-top: 2em; border-bottom: 1px solid #ddd; }
nav a { margin-right: 1em; white-space: nowrap; }
.scroll { overflow: auto; max-height: 34em; margin: 1em 0; }
table { border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums; }
th, td { padding: .25em .7em; text-align: left; vertical-align: top;
         border-bottom: 1px solid #eee; }
th { position: sticky; top: 0; background: #f3f3f3; }
td.short { white-space: nowrap; }
.measured { color: #00568a; }
.modelled { color: #a34400; font-style: italic; }
figure { margin: 1.5em 0; }
figure img { max-width: 100%; }
figcaption { color: #555; font-size: 13px; }
.gallery { display: flex; flex-wrap: wrap; gap: .8em; align-items: end; }
.gallery figure { margin: 0; }
.scroll.stacks { max-height: none; }
p, h1, h2, figcaption { overflow-wrap: anywhere; }
nav { font-size: 13px; }
@media (max-width: 640px) {
  body { margin-top: 1em; }
  h1 { font-size: 1.4em; }
  .picture { overflow-x: auto; }
  .picture img { max-width: none; width: 700px; }
  .gallery figure { flex: 1 1 40%; }
  .gallery .picture img { width: 100%; }
  .stacks table, .stacks tbody, .stacks tr, .stacks td { display: block; }
  .stacks tr { padding: .4em 0; border-bottom: 1px solid #ddd; }
  .stacks tr:first-child, .stacks td:empty { display: none; }
  .stacks td { border: 0; padding: 0; white-space: normal; }
  .stacks td::before { content: attr(data-heading) ": "; color: #666; font-weight: normal; }
  .stacks td:first-child { font-weight: bold; }
}
"""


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

    def row(tag: str, cells: list[str]) -> str:
        parts = (
            f'<{tag} class="{source}{" short" * (len(cell) < 24)}"{label}>'
            f"{html.escape(cell)}</{tag}>"
            for source, label, cell in zip(sources, labels, cells, strict=True)
        )
        return f"<tr>{''.join(parts)}</tr>\n"

    body = row("th", table.headings) + "".join(row("td", cells) for cells in table.rows)
    return f'<div class="scroll{" stacks" * table.stacks}"><table>{body}</table></div>'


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
        case _:
            return f"<p>{html.escape(block)}</p>"


def to_html(title: str, blocks: Sequence[Block], head: str = "") -> str:
    links = " ".join(
        f'<a href="#part-{index}">{html.escape(block.text)}</a>'
        for index, block in enumerate(blocks)
        if isinstance(block, Heading) and block.level == 2
    )
    body = "\n".join(_html_block(index, block) for index, block in enumerate(blocks))
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{html.escape(title)}</title>{head}<style>{STYLE}</style></head>\n"
        f"<body><h1>{html.escape(title)}</h1><nav>{links}</nav>\n{body}\n</body></html>\n"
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


def _markdown_block(block: Block) -> str:
    match block:
        case Heading(text, level):
            return f"{'#' * level} {_markdown_text(text)}"
        case Table(headings, rows):
            escaped = [[_markdown_text(cell) for cell in cells] for cells in (headings, *rows)]
            return _markdown_table(escaped[0], escaped[1:])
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
    return "\n\n".join(map(_markdown_block, (Heading(title, 1), *blocks))) + "\n"
