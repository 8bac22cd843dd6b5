"""Results before and after their uncertainties are enlarged."""

import numpy as np

from kclib.document.figure import Figure
from kclib.evaluation.record import Evaluation
from kclib.show import words
from kclib.show.figures import canvas
from kclib.show.figures.results import draw_results, labels_of, value_label
from kclib.study import Level


def enlargement_figure(before: Evaluation, after: Evaluation, level: Level, measurand: str | None = None) -> Figure:
    """The results at one level, as reported and as enlarged."""
    plain, enlarged = (next(stage for stage in each._stages if stage.level == level) for each in (before, after))
    study, added, where = after.study, float(np.asarray(enlarged.reference.tau)), words.at(after.study, [level])
    n = len(plain.sample.x)
    across, points = (2, canvas.PLOT_POINTS / 2) if n <= 20 else (1, canvas.PLOT_POINTS)
    with canvas.canvas((2.2 + canvas.label_height(labels_of(plain), n, points)) * 2 / across, study) as figure:
        left, right = canvas.panels(figure, 2, across, sharey=True)
        draw_results(left, plain, plain.sample.u, points)
        draw_results(right, enlarged, np.hypot(plain.sample.u, added), points)
        left.set(title="as reported", ylabel=value_label(study))
        right.set(title="enlarged")
        caption = (
            rf"Results{where} with bars of $\pm 2u$, before and after enlargement. A bar can overlap the band "
            r"and still have $\zeta > \kappa$: overlap is not the test."
        )
        name = words.file_stem("enlargement", level)
        return canvas.finish(figure, name, caption, simulated=study.simulated, legend=left)
