"""Each real trial's error against VQF's."""

from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, ScalarFormatter

from bench.accuracy.scores import OURS, Scores


def save(path: Path, panels: dict[str, list[Scores]]) -> None:
    """Draw a panel for each kind of error; points under the diagonal are trials that we win."""
    figure = Figure(figsize=(9.0, 4.4), layout='constrained')
    for axes, (title, rows) in zip(figure.subplots(1, len(panels)), panels.items(), strict=True):
        for row, marker in zip(rows, 'os^vDP*X<>', strict=False):
            axes.loglog(row.rmse['vqf'], row.rmse[OURS], marker, label=row.title, alpha=0.8)
        limits = (*axes.get_xlim(), *axes.get_ylim())
        span = (min(limits), max(limits))
        axes.plot(span, span, color='0.4', linewidth=1, label='as VQF')
        axes.plot(span, [x / 2 for x in span], ':', color='0.4', label='half of VQF')
        axes.set(xlim=span, ylim=span, title=title)
        axes.set(xlabel='VQF, RMSE in deg', ylabel=f'{OURS}, RMSE in deg')
        ticks = [x for x in (0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50) if span[0] < x < span[1]]
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_ticks(ticks)
            axis.set_major_formatter(ScalarFormatter())
            axis.set_minor_formatter(NullFormatter())
        axes.grid(alpha=0.3)
        axes.legend(fontsize='small')
    figure.savefig(path, dpi=100)
