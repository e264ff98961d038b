"""Rebuild the bundled models: python models/rebuild.py FOLDER

FOLDER holds S002/, as `bci-online fetch physionet --subject 2` leaves it.
"""

import sys
from pathlib import Path

from bci_online import save_model
from bci_online.decoding.recipes import make_recipe
from bci_online.recordings.synthetic import synthetic_recording
from bci_online.training.runs import Cues, load_dataset, make_dataset
from bci_online.training.trainer import Trainer, evaluate_model


def main(folder: Path) -> None:
    def runs(*numbers: int) -> list[Path]:
        return [folder / "S002" / f"S002R{number:02}.edf" for number in numbers]

    synthetic = make_dataset([synthetic_recording(5, seed) for seed in range(3)], Cues())
    real = load_dataset(runs(4, 6, 8, 10), Cues("physionet"))
    unseen = load_dataset(runs(12, 14), Cues("physionet"))
    for source, dataset in (("synthetic", synthetic), ("physionet-s002", real)):
        for name, classifier in (("elm", "elm"), ("svm", "svm-tree")):
            trainer = Trainer(dataset, make_recipe(classifier=classifier))
            model = trainer.train(trainer.evaluate())
            save_model(model, Path(__file__).with_name(f"{source}-{name}.bci"), overwrite=True)
            print(f"{source}-{name}: {model.score['accuracy']:.1%} of {model.score['trials']}")
            if dataset is real:
                print(f"  runs 12, 14: {evaluate_model(model, unseen).summary()['accuracy']:.1%}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
