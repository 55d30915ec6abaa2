"""The plots and numbers of `Fits`, shared by the simulation and the user's data."""

import numpy as np
from bokeh.events import Tap
from markupsafe import Markup

import solvers
from dashboard import palette
from dashboard.analysis import words
from dashboard.files.write import series
from dashboard.files.write.series import Series
from dashboard.state.case import Truth
from dashboard.state.fits import Fits, Results
from dashboard.state.session import Session
from dashboard.views import markup
from dashboard.views.chart import TRUTH, Chart
from solvers import METHODS, Estimate

DATA = palette.Stroke(palette.GREY)
_BALANCED = 0.05


class FitCharts:
    """N, BN, B, and the curve against α. The page draws its own data on `sizes`."""

    def __init__(self, session: Session, fits: Fits) -> None:
        self._fits = fits
        self.sizes = Chart(session, "N", "Cell sizes: the data (dots) and the fit")
        self.divisions = Chart(session, "BN", "Divisions at each size")
        self.rate = Chart(session, "B", "Division rate")
        self.alpha = Chart(session, "alpha", "", log="xy")
        self.alpha.figure.on_event(Tap, self._set_alpha)

    def label(self, size: str, size_unit: str, rate_unit: str) -> None:
        self.sizes.label(size, "Density N")
        self.divisions.label(size, f"BN{rate_unit}")
        self.rate.label(size, f"B{rate_unit}")
        case = self._fits.results.case
        y, title = "Criterion, lower is better", "Choice of α: ○ now"
        if case is None or case.truth is not None:
            y, title = "Error δ", "Error: ○ now, ★ best"
        self.alpha.label(f"Smoothing α{size_unit}", y, f"{title}. Click to set α")

    def draw(self, largest: float) -> None:
        results = self._fits.results
        truth = results.case.truth if results.case else None
        absent = [method for method in METHODS if method not in results.estimates]
        for chart in (self.sizes, self.divisions, self.rate, self.alpha):
            chart.erase(*absent, *(() if truth else ("truth",)))
        if truth is not None:
            self._draw_truth(truth)
        for method, fit in results.estimates.items():
            stroke = palette.method_stroke(method)
            if fit.fit_check is not None:
                self.sizes.line(method, Series(fit.x, fit.N), stroke)
            self.divisions.line(method, Series(fit.x, fit.BN, fit.BN_low, fit.BN_high), stroke)
            self.rate.line(method, series.rate(fit), stroke)
            self._draw_alpha(method, fit, results)
        self._frame(results, truth, largest)

    def _draw_truth(self, truth: Truth) -> None:
        if truth.N is None:
            self.sizes.erase("truth")
        else:
            self.sizes.line("truth", Series(truth.x, truth.N))
        self.divisions.line("truth", Series(truth.x, _true_divisions(truth)))
        self.rate.line("truth", Series(truth.x, truth.B))

    def _draw_alpha(self, method: str, fit: Estimate, results: Results) -> None:
        if (curve := results.curves.get(method)) is None:
            self.alpha.erase(method)
            return
        stroke, truth = palette.method_stroke(method), results.case and results.case.truth
        self.alpha.line(method, Series(curve.alphas, curve.values), stroke)
        if fit.alpha_rule != "none":
            now = float(truth.error(fit)) if truth else curve.at(fit.alpha)
            alphas, least = zip(curve.best, strict=True) if truth else ((), ())
            self.alpha.dots(f"{method} best", alphas, least, stroke, marker="star", size=11)
            self.alpha.dots(f"{method} now", [fit.alpha], [now], stroke, size=18, fill_color=None)

    def _frame(self, results: Results, truth: Truth | None, largest: float) -> None:
        first = results.first
        if truth is not None:
            BN = _true_divisions(truth)
            top_BN, top_B = (
                1.35 * BN.max(),
                1.5 * truth.B[truth.reference > 0.03 * truth.reference.max()].max(),
            )
        elif first is not None:
            top_BN, top_B = 1.3 * np.quantile(first.BN, 0.99), series.rate_top([series.rate(first)])
        else:
            return
        self.divisions.frame((0, largest), (-0.15 * top_BN, top_BN))
        self.rate.frame((0, largest), (-0.1 * top_B, top_B))
        curves = results.curves.values()
        alphas = np.concatenate([curve.alphas for curve in curves] or [np.array([1e-3, 1])])
        values = np.concatenate([curve.values for curve in curves] or [np.array([0.01, 1])])
        least = max(values.min(), 1e-12)
        highest = min(values.max(), 300 * least)
        self.alpha.frame(
            _round_out(alphas.min(), alphas.max(), 4), _round_out(least / 1.2, highest, 2)
        )

    def _set_alpha(self, event: Tap) -> None:
        alphas = [a for curve in self._fits.results.curves.values() for a in curve.alphas[[0, -1]]]
        if alphas and event.x is not None and np.isfinite(event.x):
            self._fits.alpha = float(f"{np.clip(event.x, min(alphas), max(alphas)):.3g}")


def numbers(results: Results, equations: bool, true_malthus: float | None = None) -> Markup:
    """The legend: one row a method, with its numbers."""
    truth = results.case.truth if results.case else None
    header = [markup.key("Truth", TRUTH) if truth else "Method"]
    header += ["Error δ"] * bool(truth) + ["Growth rate λ", "Smoothing α"]
    if true_malthus is not None:
        header[-2] += f" (true {words.figure(true_malthus, 4)})"
    header += ["Cells", "Biomass", "Equation"] if equations else ["How α was set"]
    rows = []
    for method, fit in results.estimates.items():
        row: list[str] = [markup.key(METHODS[method].label, palette.method_stroke(method))]
        if truth is not None:
            row.append(words.figure(float(truth.error(fit))))
        row += [words.figure(fit.malthus, 4), words.figure(fit.alpha) if fit.alpha else "–"]
        if equations:
            laws = solvers.balance_laws(fit)
            row += [
                _check(laws.number),
                _check(laws.biomass),
                markup.equation(METHODS[method].equation),
            ]
        else:
            row.append(fit.alpha_rule)
        rows.append(row)
    if not equations:
        return markup.table(header, rows, "spare-last")
    table = markup.table(header, rows, "wrap-last")
    laws_text = Markup(
        "H is BN. Balance laws, 1 when exact. Cells: {}, each division adds one. "
        "Biomass: {}, division adds none."
    ).format(
        markup.equation(r"\Sigma H / \lambda \Sigma N"),
        markup.equation(r"\lambda \Sigma xN / \Sigma gN"),
    )
    return table + markup.paragraph(laws_text, "help")


def _round_out(low: float, high: float, per_decade: int) -> tuple[float, float]:
    """Axes that hold still are easier to read, and each move of one costs a second repaint."""
    powers = np.floor(per_decade * np.log10(low) - 0.1), np.ceil(per_decade * np.log10(high) + 0.1)
    return 10 ** (powers[0] / per_decade), 10 ** (powers[1] / per_decade)


def _true_divisions(truth: Truth) -> np.ndarray:
    return truth.B * (truth.reference if truth.N is None else truth.N)


def _check(ratio: float | None) -> str:
    return (
        "–"
        if ratio is None
        else f"{words.figure(ratio, 4)} {'✓' if abs(ratio - 1) < _BALANCED else '✗'}"
    )
