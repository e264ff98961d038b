"""Ten seconds with the eyes closed. Alpha then shows that the electrodes pick up the brain."""

import numpy as np

from bci_online.decoding.front_end import FrontEnd
from bci_online.dsp import quality, rhythms
from bci_online.errors import UserError
from bci_online.names import RATE_HZ
from bci_online.service.schemas import TaskStatus
from bci_online.service.tasks.task import Task
from bci_online.sources.montage import tidy

CLOSING_S, CHECK_S = 2, 10


class AlphaCheck(Task):
    """Looks for an alpha peak while the eyes are closed."""

    name = "check for alpha"

    def work(self) -> TaskStatus:
        signal = self.gather(FrontEnd(self.source), CLOSING_S + CHECK_S, "Close your eyes.")
        signal = signal[:, CLOSING_S * RATE_HZ :]
        signal = signal[:, np.isfinite(signal).any(axis=0)]  # without the marks of gaps
        alive = quality.measure(signal)[:, quality.HARD_FAULT] == quality.GOOD
        wanted = [tidy(label) not in self.live.choices.without for label in self.source.labels]
        working = np.flatnonzero(alive & wanted)
        if not len(working):
            raise UserError(
                "Every electrode in use was flat, railed or missing. Fix that, and try again."
            )
        peak = rhythms.alpha_peak(signal[working])
        found, where = peak.ratio >= rhythms.CLEAR_ALPHA, self.source.labels[working[peak.channel]]
        message = (
            f"Alpha at {peak.hz:g} Hz, {peak.ratio:.0f} times the background, strongest at "
            f"{tidy(where)}. The headset picks up your brain."
            if found
            else "No clear alpha. Check the contact, the reference and the ground, and try again. "
            "It is strongest at the back of the head, and some people have little."
        )
        return TaskStatus(state="done", message=message, progress=1, usable=found)
