"""Alertness as a strip in a figure. Height and hatching tell the states apart, as well as colour."""

from collections.abc import Iterable
from datetime import datetime, timedelta

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MultipleLocator

from monitor.storage.session_summary import Stretch
from monitor.wording import STATE_COLOURS, STATE_WORDS

INK, FAINT = "#1c2430", "#d5dae1"
_LOOKS = {  # height, colour and hatching
    "no_sign": (0.3, STATE_COLOURS["no_sign"], ""),
    "caution": (0.62, "#e6b800", ""),
    "drowsy": (1.0, "#d55e00", ""),
    "unknown": (0.3, "#e3e7ec", "//////"),
    "paused": (0.3, "#e3e7ec", "...."),
}
_TICK_STEPS_S = (5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14_400, 43_200, 86_400)


def colour_of(status: str) -> str:
    return _LOOKS[status][1] if status in ("no_sign", "caution", "drowsy") else STATE_COLOURS["unknown"]


def draw_alertness(axes: Axes, spells: Iterable[Stretch], floor: float = 0.0, shift_s: float = 0.0) -> None:
    """From `floor` up to `floor` + 1, with seconds along the x axis."""
    bars: dict[str, list[tuple[float, float]]] = {status: [] for status in _LOOKS}
    for spell in spells:
        bars.get(spell.status, bars["unknown"]).append((spell.start_s + shift_s, spell.length_s))
    for status, (height, colour, hatch) in _LOOKS.items():
        # An edge keeps a spell of a few seconds visible in a shift of hours.
        edge, width = ("#7b8794", 0) if hatch else (colour, 0.8 * (status != "no_sign"))
        axes.broken_barh(
            bars[status], (floor, height), facecolor=colour, edgecolor=edge, hatch=hatch, linewidth=width
        )


def add_legend(figure: Figure) -> None:
    patches = [
        Patch(facecolor=colour, edgecolor="#7b8794", hatch=hatch, linewidth=0, label=STATE_WORDS[status])
        for status, (_, colour, hatch) in _LOOKS.items()
    ]
    figure.legend(handles=patches, loc="outside lower center", ncols=len(patches), frameon=False)


def tick_step_s(length_s: float) -> int:
    return next((step for step in _TICK_STEPS_S if length_s / step <= 9), _TICK_STEPS_S[-1] * 30)


def show_clock(axes: Axes, started: datetime, length_s: float) -> None:
    """Times of day along the top, at round values."""
    step_s, top = tick_step_s(length_s), axes.secondary_xaxis("top")
    since_midnight_s = (started - started.replace(hour=0, minute=0, second=0, microsecond=0)).total_seconds()
    form = "%H:%M:%S" if step_s < 60 else "%H:%M" if length_s < 86_400 else "%d %b %H:%M"
    top.xaxis.set_major_locator(MultipleLocator(step_s, -since_midnight_s % step_s))
    top.xaxis.set_major_formatter(
        FuncFormatter(lambda x, _: f"{started + timedelta(seconds=x + 0.5):{form}}")
    )
    top.spines["top"].set_color(FAINT)
