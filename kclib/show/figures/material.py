"""The readings of the sample: bottle by bottle, or against time."""

import numpy as np

from kclib.document.blocks import Figure, Figures
from kclib.evaluation.record import Evaluation
from kclib.evaluation.sample import alphabetical
from kclib.material import analysed
from kclib.show.figures import canvas
from kclib.show.figures.canvas import Size
from kclib.show.shared import words
from kclib.study import Check

_CAPTIONS = {"homogeneity": "The readings of each bottle.", "stability": "The readings over time."}


def material_figure(evaluation: Evaluation, check: Check, *, size: Size = None) -> Figure | Figures:
    """A panel for each measurand: the readings with their mean ± u_bb, or with their line."""
    study, frame = evaluation.study, analysed(words.only(evaluation), check)
    if frame.empty:
        return Figures()
    across = 2 if len(frame) == 4 else min(len(frame), 3)
    with canvas.canvas(min(0.6 + 1.8 * -(-len(frame) // across), 8.2), size) as drawing:
        for ax, row in zip(canvas.panels(drawing, len(frame), across), frame.itertuples(), strict=True):
            if check == "stability":
                at = np.array(row.readings.at)
                ax.plot(at, row.mean + row.slope * (at - at.mean()), color=canvas.COLOURS[0], label="fitted line")
                ax.set_xlabel("time / d")
            else:
                bottles = sorted(set(row.readings.at), key=alphabetical)
                at = np.array([bottles.index(bottle) for bottle in row.readings.at])
                ax.axhspan(row.mean - row.u_bb, row.mean + row.u_bb, color=canvas.BAND, label=r"mean ± $u_\mathrm{bb}$")
                canvas.name_slots(ax, bottles, len(bottles), 72 * canvas.width_of(size) / across - canvas.MARGIN)
                ax.set_xlabel("bottle")
            ax.plot(at, row.readings.values, "o", color="black", mfc="white", mew=0.7, ms=3.5, label="reading")
            ax.set_title(row.measurand or "", parse_math=False)
            ax.set_ylabel(canvas.axis_label("reading", row.unit))
        label = f"fig-sample-{check}"
        return canvas.finish(drawing, check, [_CAPTIONS[check]], label, simulated=study.simulated, legend=[ax])
