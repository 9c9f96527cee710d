"""Draws the ratios to cqt-toolbox in a report of the perf suite, on a logarithmic axis: chart.py REPORT.md > CHART.svg"""
import math
import re
import sys
from html import escape
from pathlib import Path

LEFT, TOP, ROW, DECADE, WIDTH = 130, 40, 17, 130, 740


def ratios(report: str) -> list[tuple[str, float]]:
    table = report.partition("## toolbox")[2].partition("\n## ")[0]
    rows = re.findall(r"^\| (\S+) .*\| ([\d.,]+)× *\|$", table, re.MULTILINE)
    return sorted(((name, float(ratio.replace(",", ""))) for name, ratio in rows), key=lambda row: -row[1])


def text(x: float, y: float, anchor: str, words: str) -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}">{escape(words)}</text>'


def chart(rows: list[tuple[str, float]]) -> str:
    bottom = TOP + ROW * len(rows)
    parts = [f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{bottom + 30}" '
             'font-family="sans-serif" font-size="12">',
             '<rect width="100%" height="100%" fill="white"/>',
             text(LEFT, 22, "start", "Times as fast as cqt-toolbox under Octave, on one thread (logarithmic axis)")]
    for power in range(5):
        x = LEFT + DECADE * power
        parts += [f'<path d="M{x} {TOP}V{bottom}" stroke="#ddd"/>', text(x, bottom + 16, "middle", f"{10 ** power:,}×")]
    for k, (name, ratio) in enumerate(rows):
        y, length = TOP + ROW * k, DECADE * max(math.log10(ratio), 0)
        parts += [f'<rect x="{LEFT}" y="{y + 2}" width="{length:.0f}" height="{ROW - 4}" fill="#2a6fb0"/>',
                  text(LEFT - 6, y + 13, "end", name), text(LEFT + length + 5, y + 13, "start", f"{ratio:,.0f}×")]
    return "\n".join([*parts, "</svg>"])


if __name__ == "__main__":
    if len(sys.argv) != 2 or not (found := ratios(Path(sys.argv[1]).read_text("utf-8"))):
        sys.exit("Give one report of the perf suite that has the section 'toolbox'.")
    print(chart(found))
