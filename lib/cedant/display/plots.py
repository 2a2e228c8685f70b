"""The one plot style: colour-blind-safe, with readable amounts and a caption."""

import base64
import io
import warnings
from typing import Any

import matplotlib as mpl
import numpy as np
from IPython.display import display
from matplotlib import font_manager, rcsetup, ticker
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from cedant.core.formats import amount, percent, short_amount
from cedant.display.html import Html, element

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#555555", "#000000")
"""Okabe and Ito's palette, with grey for its yellow, in the order in which plots use it."""

_DOTS_PER_INCH = 150  # half as many again as `show` displays, for sharp lines
_EAST_ASIAN_FONTS = ("Microsoft YaHei", "Malgun Gothic", "Arial Unicode MS", "Noto Sans CJK JP")
_STYLE: Any = {
    "axes.prop_cycle": rcsetup.cycler(color=COLOURS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": "medium",
    "axes.formatter.limits": (-9, 15),
    "axes.formatter.useoffset": False,
    "grid.color": "#e6e6e6",
    "font.size": 9.5,
    "image.cmap": "cividis",
    "legend.frameon": False,
    "lines.linewidth": 1.6,
    "lines.markersize": 4.5,
}


def figure(rows: int = 1, columns: int = 1, *, height: float = 3.4, **options: Any) -> Any:
    """A page-wide figure and its axes, as from ``plt.subplots``.

    Parameters
    ----------
    rows, columns
        The grid of axes.
    height
        In inches.
    **options
        Passed to Matplotlib's ``Figure.subplots``.
    """
    installed = set(font_manager.get_font_names())
    fonts = ["DejaVu Sans", *(font for font in _EAST_ASIAN_FONTS if font in installed)]
    mpl.rcParams.update(_STYLE | {"font.family": fonts})
    canvas = Figure(figsize=(7.6, height), layout="constrained")
    return canvas, canvas.subplots(rows, columns, **options)


def show(canvas: Figure, caption: str) -> None:
    """Show a `canvas` from `figure` above its `caption`, which also serves as its alt text."""
    bundle = {"image/png": png(canvas), "text/plain": "Figure"}
    size = {"width": round(100 * canvas.get_figwidth()), "alt": caption}
    display(bundle, raw=True, metadata={"image/png": size})
    display(Html(element("p", caption, "caption"), caption))


def png(canvas: Figure) -> str:
    """The figure as a PNG image, in base 64."""
    image = io.BytesIO()
    with warnings.catch_warnings():
        # With no font for a name's script, the plot shows boxes and the tables still spell it.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        canvas.savefig(image, format="png", dpi=_DOTS_PER_INCH)
    return base64.b64encode(image.getvalue()).decode()


def amount_axis(axis: Axis) -> None:
    """Label an axis 250k, 1.5m and so on. Call it after setting a logarithmic scale."""
    _label_ticks(axis, _tick_amount)


def percent_axis(axis: Axis) -> None:
    """Label an axis of fractions as percentages."""
    _label_ticks(axis, percent)


def literal(text: str, *, length: int = 50) -> str:
    """A user's `text` as a plot label, cut to `length` and safe from Matplotlib's own markup."""
    text = text if len(text) <= length else text[: length - 1] + "…"
    # A legend drops any label that starts with an underscore.
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")


def _label_ticks(axis: Axis, write: Any) -> None:
    if axis.get_scale() == "log":
        low, high = np.sort(axis.get_view_interval())
        room = axis.get_tick_space() / max(np.log10(high / low), 1e-9)  # labels for each decade
        subs = (1, 2, 5) if room >= 4 else (1, 3) if room >= 2 else (1,)
        axis.set_major_locator(ticker.LogLocator(subs=subs))
    axis.set_major_formatter(ticker.FuncFormatter(lambda value, _: write(value)))
    axis.set_minor_formatter(ticker.NullFormatter())


def _tick_amount(value: float) -> str:
    # Three figures would give neighbouring ticks the same label on a narrow axis.
    fits = np.isclose(float(f"{value:.3g}"), value, rtol=1e-9)
    return short_amount(value) if fits else amount(value)
