"""Scales, ticks and annotations of ordinary x-y axes, and the reading of data series."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.patheffects import withStroke
from matplotlib.text import Annotation
from matplotlib.ticker import Formatter, LogLocator, MaxNLocator, NullLocator

from pmlearn._checks import Floats
from pmlearn.plots._figure import room
from pmlearn.plots._style import GREY, INK, nth_color, number, plain, wrapped

Limits = tuple[float | None, float | None] | None
Named = Mapping[Any, Any] | None

HALO: dict[str, Any] = {"path_effects": [withStroke(linewidth=2.5, foreground="white")]}
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class _Ticks(Formatter):
    """Tick labels in plain Unicode, which is many times quicker to draw than mathtext."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return number(x, 6)

    def format_ticks(self, values: list[float]) -> list[str]:
        sizes = [abs(value) for value in values if value] or [1]
        log = isinstance(self.axis, Axis) and self.axis.get_scale() == "log"
        if max(sizes) >= (1e5 if log else 1e7) or (min if log else max)(sizes) < 1e-3:
            return [_scientific(value) for value in values]
        return [f"{value + 0.0:,.10g}".replace("-", "−") for value in np.round(values, 12)]


def _scientific(value: float) -> str:
    if value in (0, 1, 10):
        return f"{value + 0.0:g}"
    mantissa, exponent = f"{value:.5e}".split("e")
    factor = f"{number(float(mantissa), 6)}×" if float(mantissa) != 1 else ""
    return factor + "10" + str(int(exponent)).translate(SUPERSCRIPTS)


def named(series: Any) -> dict[Any, Any]:
    """Return series by name; a single one has the empty name, which no legend shows."""
    if isinstance(series, Mapping) and not series:
        raise ValueError("there is nothing to draw: the dictionary is empty")
    return dict(series) if isinstance(series, Mapping) else {"": series}


def read_runs(values: Any, name: object, length: int) -> Floats:
    """Return a series as an array of shape (runs, length); one number is a constant series."""
    which = f"series {name!r}" if name != "" else "the series"
    try:
        runs = np.array(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{which} must hold numbers: {error}") from None
    if runs.ndim == 0:
        return np.full((1, length), runs)
    if runs.ndim > 2 or runs.shape[-1] != length or not runs.size:
        raise ValueError(f"{which} has shape {runs.shape}, not ({length},) or (runs, {length})")
    return np.atleast_2d(runs)


def mean_and_error(runs: Floats, given: Any = None) -> tuple[Floats, Floats | None]:
    """Return the mean over runs and the half-width to draw: as given, or two standard errors."""
    if given is not None:
        return runs.mean(axis=0), read_runs(given, "errors", runs.shape[1])[0]
    if len(runs) == 1:
        return runs[0], None
    return runs.mean(axis=0), 2 * runs.std(axis=0, ddof=1) / math.sqrt(len(runs))


def read_errors(errors: Any, series: Mapping[Any, Any]) -> dict[Any, Any]:
    """Return half-widths by the name of their series."""
    errors = {} if errors is None else named(errors)
    for name in errors.keys() - series.keys():
        raise ValueError(f"errors must be named after the series {list(series)}, not {name!r}")
    return errors


def note_runs(ax: Axes, counts: list[int], *, bars: bool = False) -> None:
    """Say in the legend what the bands or error bars are, and how many runs are behind them."""
    if counts := sorted({count for count in counts if count > 1}):
        runs = counts[0] if len(counts) == 1 else f"{counts[0]} to {counts[-1]}"
        label = f"± 2 s.e., {runs} runs"
        if bars:
            ax.plot([], [], "|", color=GREY, markersize=9, markeredgewidth=1.3, label=label)
        else:
            ax.fill_between([], [], color=GREY, alpha=0.25, linewidth=0, label=label)


def set_scales(ax: Axes, log: str, allowed: tuple[str, ...] = ("", "x", "y", "xy")) -> None:
    """Make the axes named in ``log`` logarithmic."""
    if log not in allowed:
        raise ValueError(f"log must be one of {allowed}, not {log!r}")
    for letter in log:
        ax.set(**{f"{letter}scale": "log"})


def set_axis(ax: Axes, letter: str, label: str, limits: Limits = None) -> None:
    """Label a numeric axis, and fix its range and ticks once the data are drawn."""
    axis = ax.xaxis if letter == "x" else ax.yaxis
    log = axis.get_scale() == "log"
    axis.set_label_text(wrapped(label, room(ax)[letter == "y"] - 0.5))
    if log and not 0 < axis.get_data_interval()[1] < np.inf:
        ax.set(**{f"{letter}lim": (1, 10)})
        note = "no positive values to show\non a logarithmic axis"
        ax.text(0.5, 0.5, note, transform=ax.transAxes, ha="center", va="center", color=GREY)
    if limits is not None:
        ax.set(**{f"{letter}lim": limits})
    low, high = sorted(ax.get_xlim() if letter == "x" else ax.get_ylim())
    spacing = 1.1 if max(-low, high) >= 1e4 else 0.8  # inches a label
    most = max(3, round(room(ax)[0] / spacing)) if letter == "x" else 6
    if log and high > 4 * low:
        steps = (1,) if high > 60 * low else (1, 2, 5) if most > 3 else (1, 3)
        axis.set_major_locator(LogLocator(subs=steps, numticks=most + 4))
    else:
        axis.set_major_locator(MaxNLocator(most, steps=[1, 2, 2.5, 5, 10]))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(_Ticks())


def draw_marks(ax: Axes, marks: Named) -> None:
    """Draw labelled vertical lines."""
    for label, x in (marks or {}).items():
        ax.axvline(x, color=GREY, linewidth=1, linestyle=(0, (2, 2)))
        ax.annotate(
            plain(label, 30, 1),
            (x, 0.99),
            (3, 0),
            xycoords=ax.get_xaxis_transform(),
            annotation_clip=True,
            textcoords="offset points",
            rotation=90,
            va="top",
            fontsize=8.5,
            color=INK,
            **HALO,
        )


def draw_regions(ax: Axes, regions: Named) -> None:
    """Shade labelled ranges of x."""
    for i, (label, ranges) in enumerate((regions or {}).items()):
        color = nth_color(i + 3)
        for low, high in np.reshape(ranges, (-1, 2)):
            ax.axvspan(low, high, color=color, alpha=0.15, lw=0, zorder=0, label=plain(label))


class _PointLabel(Annotation):
    """A label that takes the first place around its point which no line crosses."""

    PLACES = ((1, 1), (1, -1), (-1, 1), (-1, -1), (0, 1), (0, -1))

    def _move(self, across: int, up: int) -> None:
        self.xyann = 6 * across, (5 if across else 9) * up
        self.set(ha=("center", "left", "right")[across], va="baseline" if up > 0 else "top")

    def _obstacles(self, ax: Any, renderer: Any) -> int:
        box = self.get_window_extent(renderer)
        paths = (line.get_transform().transform_path(line.get_path()) for line in ax.lines)
        crossed = sum(path.intersects_bbox(box, filled=False) for path in paths if len(path) > 1)
        return crossed + 2 * (ax.bbox.count_contains(box.corners()) < 4)

    def draw(self, renderer: Any) -> None:
        obstacles = {}
        for place in self.PLACES:
            self._move(*place)
            obstacles[place] = self._obstacles(self.axes, renderer)
        self._move(*min(obstacles, key=obstacles.__getitem__))
        super().draw(renderer)


def draw_points(ax: Axes, points: Named) -> None:
    """Draw labelled dots."""
    look: dict[str, Any] = {"fontsize": 9.5, "color": INK, "zorder": 7, "clip_on": False, **HALO}
    for label, (x, y) in (points or {}).items():
        ax.plot(x, y, "o", color=INK, markeredgecolor="white", ms=7, zorder=6)
        ax.add_artist(
            _PointLabel(plain(label, 30), (x, y), (6, 5), textcoords="offset points", **look)
        )
