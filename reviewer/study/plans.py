"""What a study does differently for each recipe. A recipe with no entry gets the plain plan."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from math import inf

from reviewer.detection.classifiers.boosters import BOOSTER_TITLES
from reviewer.detection.recipe import Classifier, Recipe, Sample
from reviewer.detection.recipes.published import features as published
from reviewer.detection.recipes.single_channel import features as single_channel
from reviewer.study import units
from reviewer.study.comparison import rivals
from reviewer.study.unscaled import UnscaledPublished
from reviewer.support.job import Job

Rivals = Callable[[Classifier, Sequence[Sample], int, Job], Mapping[str, Classifier]]

_TITLES = BOOSTER_TITLES | {
    "balanced-random-forest": "Balanced Random Forest",
    "rusboost": "RUSBoost",
    "svm": "SVM",
}


@dataclass(frozen=True, slots=True)
class Plan:
    title: str = "The recipe"  # of its own decision, beside those of its members
    classes: tuple[str, str] = ("non-seizure", "seizure")
    units: Mapping[str, str] = field(default_factory=dict)  # by a pattern of feature names
    logarithmic: bool = False  # its features are natural logarithms
    unscaled: Recipe | None = None  # the features as measured, where the recipe's are z-scores
    rivals: Rivals = lambda fitted, *_: fitted.single_members()
    remark: str = ""  # on how its classifiers are compared
    # The shuffled split: what is shuffled, how long that lasts (0: a window), and how it is dealt.
    piece: str = "window"
    piece_s: float = 0.0
    test_share: float = 0.3
    from_paper: bool = False
    shuffled_folds: int = 0
    most_windows: int | None = None  # for one fit, where the recipe's own bound is too generous
    in_batches: bool = False  # tables are joined for its rivals, and so lose their waveforms

    def name_of(self, member: str) -> str:
        words = member.replace("-", " ").capitalize().replace("Xgboost", "XGBoost")
        return _TITLES.get(member, words.replace("bayes", "Bayes"))

    def unit_of(self, feature: str) -> str:
        fitting = (unit for pattern, unit in self.units.items() if re.fullmatch(pattern, feature))
        return next(fitting, "unit as given") or "no unit"


_PLANS = {
    "published": Plan(
        "Ensemble",
        units=published.UNITS,
        unscaled=UnscaledPublished(),
        rivals=rivals.resamplers,
        remark="Each classifier has a model for each channel, and goes through the same vote of "
        "channels at the same threshold. The ensemble is the majority of XGBoost, LightGBM and "
        "CatBoost, whose settings are searched inside each training set; Balanced Random Forest "
        "and RUSBoost have fixed settings.",
        from_paper=True,
        shuffled_folds=10,
        most_windows=12_000,
        in_batches=True,
    ),
    "default": Plan(
        "Ensemble",
        units=units.DEFAULT,
        logarithmic=True,
        remark="Each booster alone goes through the ensemble's second stage, without the "
        "network. Minutes are shuffled, because that stage learns from unbroken runs of "
        "windows; the altered copies that the recipe makes of a recording all stay in training.",
        piece="minute",
        piece_s=60.0,
    ),
    "single-channel": Plan(
        "Best in training",
        units=single_channel.UNITS,
        remark="Each classifier's threshold is where Youden's J is highest inside the training "
        "set. “Best in training” is the one that ranked best there, which the model uses.",
        test_share=0.2,
        from_paper=True,
    ),
    "ecg": Plan("XGBoost", units=units.ECG),
    "preictal": Plan(
        "Mean of three",
        classes=("interictal", "pre-ictal"),
        units=units.PREICTAL,
        remark="A clip scores the highest risk of its epochs.",
        piece="clip",
        piece_s=inf,
    ),
}


def plan_for(recipe: Recipe) -> Plan:
    return _PLANS.get(recipe.name, Plan())
