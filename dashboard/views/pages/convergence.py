"""The convergence study: how fast the least error falls as the data improve."""

from functools import partial
from typing import Any

import numpy as np
import panel as pn
from bokeh.models import Plot

from dashboard import palette
from dashboard.files.write.series import Series
from dashboard.state.session import Session
from dashboard.state.simulated.study import Outcome
from dashboard.views import controls, markup, model_controls, parts
from dashboard.views.chart import WIDE
from dashboard.views.gallery import Gallery
from solvers import METHODS

_GUIDE = palette.Stroke(palette.GREY)
# The axis, then the slope and name of the line to compare with. Counting noise falls as 1/√n.
_AXES = {
    "noise": ("Noise level ε", 0.5, "√ε, slope 0.5"),
    "cells": ("Number of cells n", -0.25, "√ε for ε = 1/√n, slope −0.25"),
}


class ConvergencePage(pn.viewable.Viewer):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._state = session, session.study
        self._messages, self._table = parts.Text(), parts.Text()
        self._gallery = Gallery(session, "plots")
        self._state.param.watch(self._update, ["outcome", "mapped"])
        self._state.param.watch(
            lambda event: self._messages.write(markup.messages([event.new])), "problem"
        )
        if any(METHODS[method].slow for method in self._state.compared):
            self._table.write(markup.empty_page("Press Run to start the study."))
        else:
            self._state.run()

    def __panel__(self) -> pn.Row:
        busy = parts.busy_sign((self._state.worker, "Running…"), (self._gallery.worker, "Drawing…"))
        return parts.page(self._controls(), [self._messages, self._table, self._gallery, busy])

    def _controls(self) -> list[Any]:
        state, simulation = self._state, self._session.simulation
        wide = {"sizing_mode": "stretch_width"}
        run = parts.button("Run", state.run, color="primary", **wide)
        cancel = parts.button(
            "Cancel", state.cancel, disabled=state.worker.param.busy.rx.not_(), **wide
        )
        progress = pn.indicators.Progress(
            value=state.param.progress,
            max=100,
            active=False,
            height=10,
            margin=(5, 0, 0, 0),
            **wide,
        )
        return [
            parts.row("pair", run, cancel, margin=(8, 0, 0, 0)),
            progress,
            *model_controls.rate(simulation.rate),
            *controls.controls(state, "against", "compared", "seeds", "with_known", "mapped"),
            *model_controls.growth(simulation.assumptions),
            *controls.folded("More: model", lambda: model_controls.others(simulation.assumptions)),
        ]

    def _update(self, *_: object) -> None:
        if (outcome := self._state.outcome) is None:
            return
        guide = markup.key(_AXES[outcome.against][2], _GUIDE)
        rows = (
            [
                markup.key(
                    METHODS[run.method].label + ", true λ₀ □" * run.known_malthus,
                    palette.method_stroke(run.method),
                ),
                f"{run.slope(run.least_error):.2f}",
                f"{run.slope(run.best_alpha):.2f}",
            ]
            for run in outcome.runs
        )
        table = markup.table([guide, "Slope of least error", "Slope of best α"], rows)
        self._table.write(table + markup.paragraph(outcome.caption, "help"))
        self._gallery.draw(partial(_plots, outcome, self._state.mapped, self._session.touch))


def _plots(outcome: Outcome, mapped: str, touch: bool) -> list[Plot]:
    from dashboard.views import overlays

    level, slope, _ = _AXES[outcome.against]
    levels = outcome.runs[0].levels
    render = partial(overlays.render, touch=touch, logx=True, logy=True)
    plots = []
    for name, title, label in (
        ("least_error", "Least error", "Error against the true BN"),
        ("best_alpha", "Best α", "Smoothing α"),
    ):
        curves = [_over_seeds(levels, getattr(run, name)) for run in outcome.runs]
        guide = Series(
            levels,
            0.6 * curves[0].y[levels.size // 2] * (levels / levels[levels.size // 2]) ** slope,
        )
        layers = overlays.banded(guide, _GUIDE)
        for run, curve in zip(outcome.runs, curves, strict=True):
            marker = "square" if run.known_malthus else "circle"
            layers += overlays.banded(curve, palette.method_stroke(run.method), marker)
        values = np.concatenate([guide.y, *(getattr(run, name).ravel() for run in outcome.runs)])
        plots.append(
            render(
                layers, name, (title, level, label), ylim=(values.min() / 1.3, values.max() * 1.3)
            )
        )

    run = next((run for run in outcome.runs if run.method == mapped), outcome.runs[0])
    layers = [overlays.heat_map(run.alphas, levels, _geometric_mean(run.errors))]
    layers += overlays.banded(
        Series(_geometric_mean(run.best_alpha), levels), palette.Stroke("white"), "circle"
    )
    title = f"Error of {METHODS[run.method].label}; the line is the best α"
    heat_map = render(layers, "heat_map", (title, "Smoothing α", level))
    heat_map.tags = [WIDE]
    return [*plots, heat_map]


def _geometric_mean(values: np.ndarray) -> np.ndarray:
    """Over seeds."""
    return np.exp(np.log(values).mean(axis=1))


def _over_seeds(levels: np.ndarray, values: np.ndarray) -> Series:
    return Series(levels, _geometric_mean(values), values.min(axis=1), values.max(axis=1))
