"""A caller's recordings, whatever form they come in, as a dataset for each subject."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from bci_online import settings
from bci_online.api.arguments import Options, overrides_of, text
from bci_online.api.files import check_recording, is_mne, is_path, locate, read_any
from bci_online.api.subjects import find_subjects
from bci_online.decoding.model import Model
from bci_online.errors import UserError, listing
from bci_online.progress import track
from bci_online.recordings import Recording
from bci_online.training.datasets import Cues, make_dataset
from bci_online.training.labels import Labels
from bci_online.training.runs import Dataset


def subjects_in(recordings: Any, labels: Labels) -> Mapping[str, Sequence[Any]]:
    """Each subject's recordings, as yet unread. Loose ones are a subject without a name."""
    if isinstance(recordings, Mapping) and recordings:
        return {
            str(name): only_subject(_by_subject(own, labels)) for name, own in recordings.items()
        }
    return _by_subject(recordings, labels)


def dataset_reader(
    cues: Cues, options: Options, model: Model | None = None
) -> Callable[[Sequence[Any]], Dataset]:
    """What reads one subject's recordings. The options are checked at once."""
    overrides, stream = overrides_of(options), text(options.get("stream"), settings.STREAM)

    def read(items: Sequence[Any]) -> Dataset:
        recordings: list[Recording] = []
        for number, item in enumerate(track(items, "Reading"), 1):
            recordings += read_any(item, number, overrides, stream)
        return make_dataset(recordings, cues, model)

    return read


def only_subject(subjects: Mapping[str, Any], advice: str = "") -> Any:
    """What belongs to the one subject that there should be."""
    if len(subjects) > 1:
        raise UserError(
            f"Found {listing(subjects)}, but a model fits one head. Give one's files{advice}."
        )
    return next(iter(subjects.values()))


def _by_subject(recordings: Any, labels: Labels) -> Mapping[str, Sequence[Any]]:
    is_one = is_path(recordings) or is_mne(recordings) or isinstance(recordings, np.ndarray)
    items = list(recordings) if isinstance(recordings, Iterable) and not is_one else [recordings]
    if not items:
        raise UserError("`recordings` is empty. Give one or more; if a glob made it, check that.")
    for item in items:
        check_recording(item, "recordings")
    items = [locate(item) if is_path(item) else item for item in items]
    return find_subjects(items, labels) if all(map(is_path, items)) else {"": items}
