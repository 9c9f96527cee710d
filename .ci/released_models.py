"""Usage: released_models.py OLD NEW TOOL. Fails if the tool of checkout NEW answers a released queue model otherwise than OLD's.

TOOL is the path of QTFast.Cli.dll within each checkout. New keys, and new columns at the end of a table, pass.
"""
from __future__ import annotations

import csv
import json
import math
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

# These keys of a report tell how the answer was found. They must stay, but their values are free.
FREE = {"method", "backend", "threads", "residual", "iterations", "seconds", "history"}

# A list of probabilities ends where the tail falls below 1e-10, so its last entries may come and go.
RELATIVE = 1e-8
ABSOLUTE = 2e-10

# A tail is promised to six digits, however small it is.
RELATIVE_FOR_TAIL = 2e-6


class Refusal(Exception):
    """The tool did not solve a model."""


def models(old: Path, new: Path) -> dict[str, bytes]:
    """The release's examples, fixtures and models in its text; and today's fixtures of version 1, which it must read too."""
    found: dict[str, bytes] = {}
    for checkout, pattern in (new, "v1-model-*.json"), (old, "v*-model-*.json"):
        found |= {file.name: file.read_bytes() for file in sorted(checkout.glob(f"tests/*/Fixtures/{pattern}"))}
    found |= {f"docs/models/{file.name}": file.read_bytes() for file in sorted(old.glob("docs/models/*.json"))}
    for page in [old / "README.md", *sorted(old.glob("docs/*.md"))]:
        text = page.read_text("utf-8")
        for match in re.finditer(r'\{\s*("version": \d+,\s*)?"model"', text):
            _, end = json.JSONDecoder().raw_decode(text, match.start())
            line = text.count("\n", 0, match.start()) + 1
            found[f"{page.relative_to(old)}:{line}"] = text[match.start():end].encode()
    return found


def figure(cell: str) -> float | str:
    try:
        return float(cell)
    except ValueError:
        return cell


def answers(tool: Path, model: bytes) -> dict[str, object]:
    """All that the tool writes about a model. A cell of the CSV file is keyed by the place and the heading of its column."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "model.json").write_bytes(model)
        for outputs in ["-o", "result.json", "--report", "report.json"], ["-o", "result.csv"]:
            command = ["dotnet", str(tool.resolve()), "queue", "model.json", "--tail", "20", *outputs]
            ending = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")
            if ending.returncode != 0:
                raise Refusal(ending.stderr.strip())
        header, *rows = csv.reader((folder / "result.csv").read_text("utf-8").splitlines())
        columns = [f"{k + 1}:{heading}" for k, heading in enumerate(header)]
        return {
            "json": json.loads((folder / "result.json").read_bytes()),
            "report": json.loads((folder / "report.json").read_bytes()),
            "csv": [dict(zip(columns, map(figure, row))) for row in rows],
        }


def differences(old: object, new: object, place: str) -> Iterator[str]:
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            if key not in new:
                yield f"{place}.{key} is gone"
            elif key not in FREE:
                yield from differences(value, new[key], f"{place}.{key}")
    elif isinstance(old, list) and isinstance(new, list):
        if place.endswith(".probabilities"):
            old, new = old + [0] * (len(new) - len(old)), new + [0] * (len(old) - len(new))
        if len(old) != len(new):
            yield f"{place} had {len(old)} entries, and has {len(new)}"
        for k, (was, now) in enumerate(zip(old, new)):
            if found := list(differences(was, now, f"{place}[{k}]")):
                yield from found
                break
    elif not agree(old, new, is_tail=place.endswith("tail")):
        yield f"{place} was {old!r}, and is {new!r}"


def agree(old: object, new: object, is_tail: bool) -> bool:
    if not isinstance(old, (int, float)) or not isinstance(new, (int, float)):
        return old == new
    if is_tail:
        return math.isclose(old, new, rel_tol=RELATIVE_FOR_TAIL)
    return math.isclose(old, new, rel_tol=RELATIVE, abs_tol=ABSOLUTE)


def changes(old_tool: Path, new_tool: Path, model: bytes) -> list[str]:
    try:
        expected = answers(old_tool, model)
    except Refusal as refusal:
        return [f"the release refuses it: {refusal}"]
    try:
        actual = answers(new_tool, model)
    except Refusal as refusal:
        return [f"it is refused: {refusal}"]
    return [change for output in expected for change in differences(expected[output], actual[output], output)]


def main(old: str, new: str, tool: str) -> int:
    released = models(Path(old), Path(new))
    print(f"-- {len(released)} released queue models", flush=True)
    failed = not any(name.startswith("docs/models/") for name in released)
    for name, model in released.items():
        for change in changes(Path(old, tool), Path(new, tool), model):
            print(f"Gone or changed: {name}: {change}", flush=True)
            failed = True
    return int(failed)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
