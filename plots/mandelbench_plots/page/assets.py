"""The style sheet and the script of the report's page. Neither ever holds a user's text."""

STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c1c1c; background: #fff;
       max-width: 1160px; margin: 1em auto; padding: 0 1em; }
h1 { font-size: 1.6em; margin: .3em 0; }
h2 { margin-top: 1.6em; border-bottom: 1px solid #ddd; }
p, h1, h2, figcaption, summary, td { overflow-wrap: anywhere; }
nav { font-size: 13px; }
nav a { margin-right: .7em; white-space: nowrap; }
summary { cursor: pointer; }
.part { margin: .6em 0; }
.part > summary { color: #00568a; }
.caption { margin: 1.2em 0 0; font-size: 13px; font-weight: 600; }
input { margin-top: .5em; font: inherit; font-size: 13px; }
.scroll { overflow: auto; max-height: 54em; margin: .5em 0 1em; font-size: 13px; }
table { border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums; }
th, td { padding: .2em .6em; text-align: left; vertical-align: top; border-bottom: 1px solid #eee; }
td:not(.short) { min-width: 7em; }
th { position: sticky; top: 0; background: #f3f3f3; cursor: pointer; z-index: 1; }
th[aria-sort=ascending]::after { content: " \\25B4"; }
th[aria-sort=descending]::after { content: " \\25BE"; }
td.short { white-space: nowrap; }
td details[open] { white-space: normal; max-width: 22em; }
.measured { color: #00568a; }
.modelled { color: #a34400; font-style: italic; }
figure { margin: 1em 0; }
figure img { max-width: 100%; }
figcaption { color: #555; font-size: 13px; }
.gallery { display: flex; flex-wrap: wrap; gap: .8em; align-items: end; }
.gallery figure { margin: 0; }
.scroll.stacks { max-height: none; }
@media (max-width: 640px) {
  h1 { font-size: 1.3em; }
  nav { white-space: nowrap; overflow-x: auto; }
  .picture { overflow-x: auto; }
  .picture img { max-width: none; width: 640px; }
  .gallery figure { flex: 1 1 40%; }
  .gallery .picture img { width: 100%; }
  .time { position: sticky; right: 0; max-width: 11em; }
  td.time { background: #fff; }
  th.time { z-index: 2; }
  .stacks table, .stacks tbody, .stacks tr:not([hidden]), .stacks td { display: block; }
  .stacks tr { padding: .4em 0; border-bottom: 1px solid #ddd; }
  .stacks thead, .stacks td:empty { display: none; }
  .stacks td { border: 0; padding: 0; white-space: normal; max-width: none; }
  .stacks td::before { content: attr(data-heading) ": "; color: #666; font-weight: normal; }
  .stacks td:first-child { font-weight: bold; }
}
"""

SCRIPT = r"""
const units = {"s": 1, "ms": 1e-3, "µs": 1e-6};
const textOf = cell => (cell.querySelector("summary") || cell).textContent;
function numberIn(text) {
  const found = text.replaceAll(",", "").match(/^([-+]?[\d.]+(?:e[-+]?\d+)?)(?: ([mµ]?s)\b)?/);
  return found ? found[1] * (units[found[2]] || 1) : NaN;
}
function order(a, b, sign) {
  const [x, y] = [numberIn(a), numberIn(b)];
  if (isNaN(x) !== isNaN(y)) return isNaN(x) ? 1 : -1;
  return sign * (isNaN(x) ? a.localeCompare(b) : x - y);
}
for (const table of document.querySelectorAll("table")) {
  const body = table.tBodies[0], rows = [...body.rows], headings = [...table.tHead.rows[0].cells];
  headings.forEach((heading, i) => {
    heading.tabIndex = 0;
    heading.onkeydown = event => { if (event.key === "Enter") heading.click(); };
    heading.onclick = () => {
      const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      for (const other of headings) other.removeAttribute("aria-sort");
      heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      body.append(...rows.sort((a, b) => order(textOf(a.cells[i]), textOf(b.cells[i]), sign)));
    };
  });
  if (rows.length < 6) continue;
  const filter = document.createElement("input");
  filter.type = "search";
  filter.placeholder = filter.ariaLabel = "Filter the rows";
  filter.oninput = () => {
    const words = filter.value.toLowerCase().split(/\s+/);
    for (const row of rows) {
      const text = [...row.cells].map(textOf).join(" ").toLowerCase();
      row.hidden = !words.every(word => text.includes(word));
    }
  };
  table.parentNode.before(filter);
}
"""
