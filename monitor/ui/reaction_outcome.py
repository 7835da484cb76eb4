"""A reaction test's result, beside the wearer's own earlier ones."""

from collections.abc import Sequence

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QWidget

from monitor.reaction import LAPSE_FROM_MS, ReactionResult, usual_of
from monitor.reports.phrases import counted
from monitor.ui import theme
from monitor.ui.reaction_plots import ResponsesPlot, SpeedPlot

_VERDICTS = {
    "first": (
        "Your first result",
        "There is nothing to compare it with. Take a few tests when you are rested.",
    ),
    "usual": ("● As usual", "Against your {tests}. It does not show that you are fit for work."),
    "slow": ("▲ Slower than usual", "Against your {tests}. That can be a sign of sleepiness: take a break."),
    "invalid": ("✕ This test does not count", "There was no response, or there were too many false starts."),
}
_FIGURES = {
    "speed": ("Response speed (higher is faster)", "{:.2f} per second"),
    "lapses": (f"Lapses ({LAPSE_FROM_MS} ms or more)", "{:g}"),
    "false_starts": ("False starts", "{:g}"),
}


class ReactionOutcome(QWidget):
    def __init__(self) -> None:
        super().__init__(accessibleName="Result")
        self.setFocusPolicy(Qt.StrongFocus)
        self.headline, self.advice = theme.label(role="title"), theme.label()
        self.values = {name: theme.label(role="title", wrap=False) for name in _FIGURES}
        self.usuals = {name: theme.label(role="muted") for name in _FIGURES}
        self._responses, self._speeds = ResponsesPlot(), SpeedPlot()
        cards = (
            (theme.panel(theme.column(theme.label(title), self.values[name], self.usuals[name]), 14), 1)
            for name, (title, _) in _FIGURES.items()
        )
        plots = theme.row((self._responses, 1), (self._speeds, 1))
        self.setLayout(theme.bare(theme.column(self.headline, self.advice, theme.row(*cards), (plots, 1))))

    def show_results(self, results: Sequence[ReactionResult]) -> None:
        """The last is the new one."""
        *earlier, result = results
        usual, (headline, advice) = usual_of(earlier), _VERDICTS[result.verdict]
        self.headline.setText(headline)
        self.advice.setText(advice.format(tests=counted(usual.tests if usual else 0, "earlier test")))
        told = [headline, self.advice.text()]
        for name, (title, form) in _FIGURES.items():
            self.values[name].setText(form.format(getattr(result, name)))
            self.usuals[name].setText(f"Usually {form.format(getattr(usual, name))}" if usual else "")
            told.append(f"{title}: {self.values[name].text()}. {self.usuals[name].text()}")
        self.setAccessibleDescription(" ".join(told))
        self._responses.show_result(result)
        self._speeds.show_results(results, earlier)
        self._speeds.setVisible(usual is not None)
