"""Draws a cactus plot as SVG."""

import math
from collections.abc import Iterator, Mapping, Sequence
from html import escape

WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM = 700, 380, 64, 190, 20, 48
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7")
FASTEST = 0.001


def cactus(times: Mapping[str, Sequence[float]], problems: int, limit: float) -> Iterator[str]:
    """For each solver, the n-th point is the time of its n-th fastest solved problem."""

    def x(solved: float) -> float:
        return round(LEFT + (WIDTH - LEFT - RIGHT) * solved / problems, 1)

    def y(seconds: float) -> float:
        height = math.log(max(seconds, FASTEST) / FASTEST) / math.log(limit / FASTEST)
        return round(HEIGHT - BOTTOM - (HEIGHT - TOP - BOTTOM) * height, 1)

    def text(at_x: float, at_y: float, anchor: str, words: str, more: str = "") -> str:
        return f'<text x="{at_x}" y="{at_y}" text-anchor="{anchor}"{more}>{escape(words)}</text>\n'

    yield f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" '
    yield f'width="{WIDTH}" font-family="sans-serif" font-size="13">\n'
    yield f'<rect width="{WIDTH}" height="{HEIGHT}" fill="white"/>\n'
    for power in range(round(math.log10(FASTEST)), math.floor(math.log10(limit)) + 1):
        yield f'<path d="M{x(0)} {y(10**power)}H{x(problems)}" stroke="#ddd"/>\n'
        yield text(LEFT - 8, y(10**power) + 4, "end", f"{10**power:g}")
    for solved in range(0, problems + 1, math.ceil(problems / 12)):
        yield text(x(solved), HEIGHT - BOTTOM + 18, "middle", str(solved))
    yield text(x(problems / 2), HEIGHT - 8, "middle", "problems solved")
    yield text(-HEIGHT / 2, 14, "middle", "seconds for each", ' transform="rotate(-90)"')
    for row, ((solver, seconds), colour) in enumerate(zip(times.items(), COLOURS, strict=True)):
        points = [(x(count), y(each)) for count, each in enumerate(sorted(seconds), 1)]
        line = " ".join(f"{a},{b}" for a, b in points)
        yield f'<polyline points="{line}" fill="none" stroke="{colour}" stroke-width="2"/>\n'
        yield from (f'<circle cx="{a}" cy="{b}" r="3" fill="{colour}"/>\n' for a, b in points)
        label = f"{solver} ({len(seconds)})"
        yield text(WIDTH - RIGHT + 14, TOP + 14 + 22 * row, "start", label, f' fill="{colour}"')
    yield "</svg>\n"
