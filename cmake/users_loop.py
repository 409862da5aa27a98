"""Finds the orbit loop in the PTX of a user's kernel, which has no marks, and counts it."""

import json
import re
import sys
from pathlib import Path

from kernel_stats import count, entries, natural_loops

# One line of PTX, but about this many floating-point and other instructions in machine code.
EXPANSIONS = {"f64": (8, 6), "f32": (4, 5)}
EXPANDED = re.compile(r"(?:sqrt|div|rcp)\.rn\.(?:ftz\.)?(f\d\d)")
POWER = re.compile(r"pow|ex2\.approx|lg2\.approx")


def counter_step(loop: list[str]) -> int:
    """The least that a counter of the loop advances in one turn, or 0."""
    offsets: dict[str, tuple[str, int]] = {}
    for line in loop:
        if added := re.match(r"(?:add|mov)\.[sub]\d+\s+(%r\w+), (%r\w+)(?:, (-?\d+))?;", line):
            base, offset = offsets.get(added[2], (added[2], 0))
            offsets[added[1]] = (base, offset + int(added[3] or 0))
    return min((abs(n) for name, (base, n) in offsets.items() if name == base and n), default=0)


def with_callees(loop: list[str], ptx: str) -> list[str]:
    text = "\n".join(loop)
    functions = re.finditer(
        r"\.func\s+(?:\([^)]*\)\s*)?(\w+)\([^;{]*\{\n(.*?)\n\}\n", ptx, re.DOTALL
    )
    bodies = [match[2] for match in functions for _ in re.findall(rf"\b{match[1]},", text)]
    return loop + [line.strip() for body in bodies for line in body.splitlines()]


def facts_of(loop: list[str]) -> dict[str, float]:
    """For one step. The compiler may have unrolled several into a turn."""
    text = "\n".join(loop)
    whole = count(loop)
    tests = len(re.findall(r"setp\.\w+\.(?:ftz\.)?f\d\d", text))
    steps = counter_step(loop)
    if not 0 < 3 * steps <= whole["f64"] + whole["f32"]:
        steps = max(tests, 1)
    facts = whole | {
        "tests": tests,
        "roots": text.count("sqrt."),
        "root_f64": 0,
        "root_f32": 0,
        "root_all": 0,
    }
    facts["conversions"] = len(re.findall(r"cvt\.(?:rn\.)?f(?:64\.f32|32\.f64)", text))
    facts["powers"] = bool(POWER.search(text)) * steps
    for kind in EXPANDED.findall(text):
        arithmetic, other = EXPANSIONS[kind]
        for name, more in ((kind, arithmetic), ("all", arithmetic + other)):
            facts[name] += more - 1
            facts[f"root_{name}"] += more
    return {name: value / steps for name, value in facts.items()} | {"steps": steps}


def kernel_facts(lines: list[str], ptx: str) -> dict[str, object] | None:
    blocks, loops = natural_loops(lines)

    def text_of(members: set[int]) -> list[str]:
        return with_callees([line for i in sorted(members) for line in blocks[i]], ptx)

    def iterates(members: set[int]) -> bool:
        return len(re.findall(r"\b(?:mul|fma)\.\S*f\d\d", "\n".join(text_of(members)))) >= 2

    orbits = [members for members in loops if iterates(members)]
    innermost = [own for own in orbits if not any(other < own for other in orbits)]
    if not innermost:
        return None
    hot = max(innermost, key=lambda own: (facts_of(text_of(own))["steps"], -min(own)))
    setup = count([line for block in blocks[: min(map(min, innermost))] for line in block])
    return {"setup": setup, "loops": {"0": facts_of(text_of(hot))}}


def main() -> None:
    path, name, precision = Path(sys.argv[1]), sys.argv[2], sys.argv[3]
    ptx, log = path.read_text(), path.with_suffix(".log").read_text()
    found = []
    for symbol, lines in entries(ptx):
        usage = re.search(
            rf"entry function '{symbol}'.*?(\d+) bytes stack.*?Used (\d+) reg", log, re.DOTALL
        )
        if (
            usage
            and (symbol == name or f"{len(name)}{name}" in symbol)
            and (facts := kernel_facts(lines, ptx))
        ):
            found.append(
                (
                    count(lines)[precision],
                    facts | {"local_bytes": int(usage[1]), "registers": int(usage[2])},
                )
            )
    # Of a template's instantiations, the one with the most work in the kernel's precision.
    print(json.dumps(max(found, key=lambda own: own[0])[1] if found else None))


if __name__ == "__main__":
    main()
