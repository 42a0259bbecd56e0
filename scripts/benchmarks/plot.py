"""Draws how many problems each solver has solved by each time, as SVG."""

from html import escape
from math import ceil, log10

from benchmarks.race import Runs, solvers

COLOURS = ["#0072b2", "#009e73", "#d55e00", "#cc79a7"]
LEFT, TOP, WIDTH, HEIGHT = 60, 20, 560, 280
SHORTEST = 0.001


def text(x: float, y: float, words: object, anchor: str = "middle", colour: str = "#333") -> str:
    place = f'x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}" fill="{colour}"'
    return f"<text {place}>{escape(str(words).replace('`', ''))}</text>"


def line(points: list[tuple[float, float]], colour: str, width: int = 1) -> str:
    path = " ".join(dict.fromkeys(f"{x:.0f},{y:.0f}" for x, y in points))
    return f'<polyline points="{path}" fill="none" stroke="{colour}" stroke-width="{width}"/>'


def solved_over_time(runs: Runs, limit: float) -> str:
    decades, right, bottom = log10(limit / SHORTEST), LEFT + WIDTH, TOP + HEIGHT

    def x(seconds: float) -> float:
        return LEFT + WIDTH * log10(max(seconds, SHORTEST) / SHORTEST) / decades

    def y(count: int) -> float:
        return bottom - HEIGHT * count / len(runs)

    parts = ['<rect width="100%" height="100%" fill="white"/>']
    for seconds in (SHORTEST * 10**power for power in range(int(decades) + 1)):
        parts.append(line([(x(seconds), TOP), (x(seconds), bottom)], "#ddd"))
        parts.append(text(x(seconds), bottom + 18, f"{seconds:g}"))
    for count in (ceil(len(runs) * quarter / 4) for quarter in range(5)):
        parts.append(line([(LEFT, y(count)), (right, y(count))], "#ddd"))
        parts.append(text(LEFT - 8, y(count) + 4, count, "end"))
    parts.append(text(LEFT + WIDTH / 2, bottom + 38, "seconds for each problem"))
    upright = f"translate(16 {TOP + HEIGHT // 2}) rotate(-90)"
    parts.append(f'<g transform="{upright}">{text(0, 0, "problems solved")}</g>')
    for at, (solver, colour) in enumerate(zip(solvers(runs), COLOURS, strict=False)):
        times = sorted(done[solver].seconds for done in runs.values() if done[solver].verdict)
        points = [(x(seconds), y(count)) for count, seconds in enumerate(times, 1)]
        parts.append(line([*points, (right, y(len(times)))], colour, 2))
        parts.append(text(right - 10, bottom - 70 + 18 * at, solver, "end", colour))
    size = f'width="{right + 20}" height="{bottom + 50}" font-family="sans-serif" font-size="13"'
    return "\n".join([f'<svg xmlns="http://www.w3.org/2000/svg" {size}>', *parts, "</svg>\n"])
