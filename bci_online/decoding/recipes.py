"""The tables of feature sets, selectors and classifiers, and the recipes made from them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, TypedDict

from sklearn.base import clone

from bci_online import classifiers, features, selection, settings
from bci_online.errors import UserError, look_up
from bci_online.features.base import FeatureSet, Standardiser
from bci_online.names import RATE_HZ
from bci_online.sources.montage import nearest
from bci_online.steps import Step

__all__ = ["CLASSIFIERS", "FEATURES", "SELECTORS"]

FEATURES: dict[str, FeatureSet] = {
    "centred": features.CentredFeatures(),
    "spatial": features.SpatialFeatures(),
    "csp": features.CSPFeatures(),
    "tangent": features.TangentFeatures(),
    "paper": features.PaperFeatures(),
    "lyapunov": features.PaperFeatures(wavelet=False),
    "wavelet": features.PaperFeatures(lyapunov=False),
    "apen": features.EntropyFeatures(),
    "filter-bank": features.FilterBankFeatures(),
    "band-power": features.FilterBankFeatures(["power"]),
    "band-ar": features.FilterBankFeatures(["ar"]),
    "band-reflection": features.FilterBankFeatures(["reflection"]),
    "band-apen": features.FilterBankFeatures(["apen"]),
    "synchroextract": features.SynchroextractFeatures(),
    "stft": features.SynchroextractFeatures(extract=False),
    "wavelet-stats": features.WaveletStatsFeatures(),
    "wavelet-stats-51": features.WaveletStatsFeatures(approximation=False),
}
SELECTORS: dict[str, Step | None] = {
    "none": None,
    "energy": selection.EnergyRanking(),
    "pso": selection.OneDimensionalPSOSelector(),
    "binary-pso": selection.BinaryPSOSelector(),
    "ga": selection.GeneticSelector(),
    "sffs": selection.FloatingSelector(),
}
CLASSIFIERS: dict[str, classifiers.Classifier] = {
    "elm": classifiers.ELMClassifier(),
    "svm-tree": classifiers.TreeSVMClassifier(),
    "svm-rbf": classifiers.SVMClassifier("rbf"),
    "svm-rbf-ga": selection.GeneticSVMClassifier(),
    "svm-linear": classifiers.SVMClassifier("linear"),
    "svm-quadratic": classifiers.SVMClassifier("quadratic"),
    "lda": classifiers.LDAClassifier(),
    "logistic": classifiers.LogisticClassifier(),
    "knn": classifiers.KNNClassifier(),
    "pca": classifiers.SubspaceClassifier(),
}
MOTOR_SITES = ("C3", "C4", "CP3", "CP4")


class RecipeDescription(TypedDict):
    """A `Recipe` as a model stores it."""

    name: str
    features: list[str]
    selector: str
    classifier: str
    window_s: float
    channels: tuple[str, ...]
    rank_channels: bool


@dataclass(frozen=True)
class Recipe:
    """Feature sets, a selector and a classifier, with a window length."""

    thread_safe: ClassVar[bool] = True  # whether folds may be fitted and scored side by side

    name: str
    features: tuple[str | FeatureSet, ...]
    selector: str = "none"
    classifier: str = "elm"
    window_s: float = 2.0
    channels: tuple[str, ...] = ()  # where a headset lacks these, as many are chosen by energy
    rank_channels: bool = False

    @property
    def window(self) -> int:
        return round(self.window_s * RATE_HZ)

    @property
    def follows_head(self) -> bool:
        """Whether its windows are re-centred, which its feature sets decide."""
        return any(part.centred for part in self._parts())

    def description(self) -> RecipeDescription:
        return RecipeDescription(
            name=self.name,
            features=[str(part) for part in self.features],
            selector=self.selector,
            classifier=self.classifier,
            window_s=self.window_s,
            channels=self.channels,
            rank_channels=self.rank_channels,
        )

    def steps(self, channels: Sequence[str] = ()) -> list[Step]:
        """Unfitted estimators, in order. They also fit a scikit-learn `Pipeline`.

        Given the names of the `channels`, the default features find the motor cortex.
        """
        parts = self._parts()
        ranked = self.rank_channels or self.selector == "energy"
        for part in parts:
            if isinstance(part, features.CentredFeatures) and not (part.rows or ranked):
                part.rows = nearest(channels, MOTOR_SITES) or None
        classifier = look_up(CLASSIFIERS, self.classifier, "classifier")
        if self.classifier == "elm" and len(parts) == 1 and parts[0].centred:
            classifier = classifiers.TwoPartELMClassifier()
        steps = [
            features.Whitener() if self.follows_head else None,
            SELECTORS["energy"] if ranked else None,
            parts[0] if len(parts) == 1 else features.FeatureUnion(parts),
            None if len(parts) == 1 and parts[0].scaled else Standardiser(),
            None if self.selector == "energy" else look_up(SELECTORS, self.selector, "selector"),
            classifier,
        ]
        return [clone(step) for step in steps if step is not None]

    def _parts(self) -> list[FeatureSet]:
        return [
            clone(look_up(FEATURES, part, "feature set") if isinstance(part, str) else part)
            for part in self.features
        ]


_PAPER_CHANNELS = ("C3", "C4", "P3", "P4")
RECIPES = {
    recipe.name: recipe
    for recipe in (
        Recipe("spatial", ("centred",)),
        Recipe("csp-lda", ("csp",), classifier="lda"),
        Recipe("tangent-lr", ("tangent",), classifier="logistic"),
        Recipe("paper", ("paper",), window_s=4, channels=_PAPER_CHANNELS),
        Recipe("lyapunov", ("lyapunov",), window_s=4, channels=_PAPER_CHANNELS),
        Recipe("wavelet", ("wavelet",), window_s=4, channels=_PAPER_CHANNELS),
        Recipe("apen-pso", ("apen",), "pso", "svm-rbf"),
        Recipe("filter-bank", ("filter-bank",), "sffs", "lda"),
        Recipe("synchroextract", ("synchroextract",), classifier="svm-rbf"),
        Recipe("wavelet-stats", ("wavelet-stats",), classifier="knn"),
    )
}


def make_recipe(
    name: str = "spatial",
    features: settings.Names | None = None,
    select: str | None = None,
    classifier: str | None = None,
) -> Recipe:
    """A named recipe, with any of its parts overridden."""
    recipe = look_up(RECIPES, name, "recipe")
    names = tuple(part.lower() for part in settings.names_in(features or ()))
    if features is not None and not names:
        raise UserError(
            f"{settings.FEATURES.capitalised} is {features!r}. Choose from: {', '.join(FEATURES)}.",
            setting=settings.FEATURES,
        )
    recipe = replace(
        recipe,
        name=f"{recipe.name} with {'+'.join(names)}" if names else recipe.name,
        features=names or recipe.features,
        selector=(select or recipe.selector).strip().lower(),
        classifier=(classifier or recipe.classifier).strip().lower(),
    )
    recipe.steps()  # a wrong name should fail before any file is read
    return recipe
