"""The default recipe against pyRiemann on the same folds; its ablation, gate and baseline."""

from dataclasses import replace

import joblib
import mne
import numpy as np
from common import accuracies, evaluate, imagery, run_file, subjects, table, with_mean
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import LeaveOneGroupOut, cross_val_score
from sklearn.pipeline import make_pipeline

from bci_online.decoding.baseline import recentre
from bci_online.decoding.recipes import make_recipe
from bci_online.features import SpatialFeatures
from bci_online.names import REST
from bci_online.recordings import read_recording
from bci_online.training.runs import whole_signal
from bci_online.training.scoring import Evaluation, score_run
from bci_online.training.trainer import Trainer


def peer(subject: str, skip: int) -> float:
    """8-30 Hz, OAS covariance, tangent space and logistic regression, on one window per trial."""
    X, y, folds = [], [], []
    for k, run in enumerate(imagery(subject).runs):
        signal = mne.filter.filter_data(run.signal, 128, 8, 30, verbose="error")
        for trial in run.trials:
            if trial.label != REST:
                X.append(signal[:, trial.start + skip : trial.start + 512])
                y.append(trial.label)
                folds.append(k // 2)
    steps = make_pipeline(Covariances("oas"), TangentSpace(), LogisticRegression())
    return cross_val_score(steps, np.array(X), y, groups=folds, cv=LeaveOneGroupOut()).mean()


def held_out_studies(subject: str) -> dict[str, dict]:
    """Other sensitivities, and a new day: each channel's gain is changed by up to twofold."""
    evaluation = Trainer(imagery(subject), make_recipe()).evaluate()
    channels = evaluation.runs[0].model.channels
    rest = whole_signal(read_recording(run_file(subject, 1)), channels)[:, : 30 * 128]

    def again(changed: bool, baseline: bool, sensitivity: float = 0.1) -> dict:
        random = np.random.default_rng(0)
        result = Evaluation(evaluation.directions, sensitivity, [])
        for fold in evaluation.folds:
            gains = 2 ** (changed * random.uniform(-1, 1, (len(channels), 1)))
            model = recentre(fold[0].model, gains * rest) if baseline else fold[0].model
            runs = [replace(score.run, signal=gains * score.run.signal) for score in fold]
            result.folds.append([score_run(model, run, sensitivity) for run in runs])
        return result.summary()

    return {
        "Sensitivity 0.05": again(False, False, 0.05),
        "Sensitivity 0.10 (default)": evaluation.summary(),
        "Sensitivity 0.15": again(False, False, 0.15),
        "Same gains, baseline": again(False, True),
        "Changed gains": again(True, False),
        "Changed gains, baseline": again(True, True),
    }


def main() -> None:
    default = make_recipe()
    weights = {
        "without Lyapunov and wavelet features (block 1)": (0, 1, 1),
        "without the 8-30 Hz covariance (block 2)": (0.5, 0, 1),
        "without the packet covariances (block 3)": (0.5, 1, 0),
        "block 1 alone": (1, 0, 0),
    }
    recipes = [
        replace(default, name="spatial, ELM (default)"),
        replace(default, name="spatial, tree SVM", classifier="svm-tree"),
        *(
            replace(default, name=n, features=(SpatialFeatures(weights=w),))
            for n, w in weights.items()
        ),
    ]
    results = evaluate(recipes)
    rows = [
        [f"pyRiemann, {skip / 128:g} to 4 s", *with_mean([peer(name, skip) for name in subjects()])]
        for skip in (0, 64)
    ]
    rows += [[name, *accuracies(result)] for name, result in results.items()]
    table("Accuracy, %", ["Method", *subjects(), "Mean"], rows)

    measures = ["right_moves", "wrong_moves", "rest_moves", "spoilt"]
    others = ["false_moves_per_minute", "cue_to_command_s", "bits_per_minute"]
    scores = [result.summary for result in results[recipes[0].name]]
    rows = [[name, *with_mean([s["streaming"][name] for s in scores])] for name in measures]
    rows += [[n, *with_mean([(s["streaming"][n] or 0) / 100 for s in scores])] for n in others]
    rows.append(["chance_limit", *with_mean([score["chance_limit"] for score in scores])])
    rows.append(["kappa", *(f"{score['kappa']:.2f}" for score in scores), ""])
    table("The default, streamed (shares in %)", ["Measure", *subjects(), "Mean"], rows)

    studies = joblib.Parallel(-1)(joblib.delayed(held_out_studies)(name) for name in subjects())
    rows = []
    for name in studies[0]:
        figures = [study[name]["streaming"] | study[name] for study in studies]
        rows.append(
            [name, *(with_mean([f[m] for f in figures])[-1] for m in ("accuracy", *measures))]
        )
    table("Means over subjects, %", ["Condition", "accuracy", *measures], rows)


if __name__ == "__main__":
    main()
