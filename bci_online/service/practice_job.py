"""What follows a round, in a process of its own. The service writes the profile, not this."""

import sys
from pathlib import Path

from bci_online.service.training_job import report, run_job


def _after_round(folder_path: str, model_path: str, model_name: str) -> None:
    from dataclasses import replace

    from bci_online.decoding.model_file import load_model
    from bci_online.practice.folders import ProfileFolder
    from bci_online.practice.retraining import reviewed, train_challenger

    folder = ProfileFolder(Path(folder_path))
    profile = folder.read()
    model = replace(load_model(model_path), name=model_name) if model_path else None
    profile.rounds[-1] = reviewed(folder, profile.rounds[-1], model)
    report(round=profile.rounds[-1].model_dump(mode="json"))
    training = train_challenger(folder, profile, model)
    report(overall=training.overall.model_dump(), better=training.better, lines=training.lines)


if __name__ == "__main__":
    run_job(lambda: _after_round(*sys.argv[1:]))
