"""A wearer's own model: how many labels they have, how the last one trained did, and adopting it."""

import json
import logging
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

from monitor.atomic import replace_file
from monitor.datasets.labels import FATIGUED, RESTED
from monitor.datasets.sessions import Session, read_marked_session, working_days
from monitor.errors import InputError
from monitor.model.fatigue_model import read_fatigue_model, save_model
from monitor.storage.history import list_sessions
from monitor.storage.profiles import Profile, open_profile
from monitor.storage.settings import Settings
from monitor.storage.small_files import read_small_file

LABELS_NEEDED = 6  # of each kind
DAYS_NEEDED = 4  # for each kind: the fewest on which two models can be compared
_NEW_LABELS_FOR_ANOTHER_TRY = 4
_SHORTEST_LABEL_S = 30.0
_TRIAL_VERSION = 1

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class LabelCount:
    labels: int = 0
    days: int = 0

    @property
    def missing(self) -> int:
        return max(LABELS_NEEDED - self.labels, DAYS_NEEDED - self.days, 0)

    @property
    def progress(self) -> str:
        if self.missing:
            return f"{self.labels} of {LABELS_NEEDED}, on {self.days} of {DAYS_NEEDED} days"
        return f"{self.labels}, on {self.days} days ✓"


@dataclass(frozen=True)
class LabelStock:
    """The labels in a wearer's recorded live sessions."""

    tired: LabelCount
    rested: LabelCount
    files: tuple[Path, ...]

    @property
    def total(self) -> int:
        return self.tired.labels + self.rested.labels

    @property
    def enough(self) -> bool:
        return not (self.tired.missing or self.rested.missing)

    def shortfall(self) -> str:
        """Such as "3 more tired labels and 1 more rested label, on at least 2 more days"."""
        kinds = {"tired": self.tired, "rested": self.rested}
        labels = (
            _counted(count.missing, f"more {kind} label") for kind, count in kinds.items() if count.missing
        )
        days = DAYS_NEEDED - min(self.tired.days, self.rested.days)
        return " and ".join(labels) + (f", on at least {_counted(days, 'more day')}" if days > 0 else "")


@dataclass(frozen=True)
class Trial:
    """How the last model trained for a wearer did on days that it had not seen. None: not measurable."""

    identity: str
    labels: int
    auc: float | None
    default_auc: float | None
    clock_auc: float | None
    recommended: bool
    verdict: str


@dataclass(frozen=True)
class Standing:
    profile: Profile
    stock: LabelStock
    trial: Trial | None
    adopted: bool  # the trial's model is the one in use
    status: str


def standing_of(wearer: str, settings: Settings) -> Standing:
    """As slow as `label_stock`."""
    profile = open_profile(wearer)
    stock, trial = label_stock(profile.name, settings), last_trial(profile)
    adopted = trial is not None and is_adopted(profile, trial)
    return Standing(profile, stock, trial, adopted, describe(profile, stock, trial))


def label_stock(wearer: str, settings: Settings) -> LabelStock:
    """It opens each of the wearer's sessions, so call it off the window's thread."""
    sessions = []
    for past in list_sessions(settings, wearer):
        if past.kind == "live" and not past.recording:
            try:
                sessions.append(read_marked_session(past.path))
            except InputError as error:
                log.warning("Its labels are not counted. %s", error)
    return _stock_of([session for session in sessions if session.spans])


def _stock_of(sessions: Sequence[Session]) -> LabelStock:
    def count(label: int) -> LabelCount:
        days = [
            day
            for session, day in zip(sessions, working_days(sessions), strict=True)
            for span in session.spans
            if span.label == label
            and min(span.end_s, session.recording.duration_s) - span.start_s >= _SHORTEST_LABEL_S
        ]
        return LabelCount(len(days), len(set(days)))

    return LabelStock(count(FATIGUED), count(RESTED), tuple(session.recording.path for session in sessions))


def ready_to_train(wearer: str, settings: Settings) -> bool:
    """Whether to offer training: there are enough labels, and several that the last try did not have."""
    return _worth_a_try(label_stock(wearer, settings), last_trial(open_profile(wearer)))


def describe(profile: Profile, stock: LabelStock, trial: Trial | None) -> str:
    if _worth_a_try(stock, trial):
        return f"There are enough labels to train a {'new ' if trial else ''}personal model."
    if trial and trial.recommended and not is_adopted(profile, trial):
        return "A personal model is ready, and is recommended."
    if profile.model_path:
        return "A personal model is in use."
    if trial and stock.enough:
        more = _counted(trial.labels + _NEW_LABELS_FOR_ANOTHER_TRY - stock.total, "more label")
        return f"The last personal model was not shown to be better. Try again after {more}."
    return f"A personal model needs {stock.shortfall()}."


def train_candidate(wearer: str, files: Sequence[Path], labels: int, jobs: int = 1) -> None:
    """Its result is the wearer's `last_trial`. The model in use stays as it is."""
    from monitor.evaluation.tested_model import train_model  # slow to import

    profile = open_profile(wearer)
    trained = train_model([read_marked_session(file) for file in files], "personal", jobs=jobs)
    model, accuracy = trained.model, trained.model.accuracy
    save_model(model, candidate_path(profile))
    aucs = accuracy.auc, trained.default_auc, accuracy.elapsed_time_auc
    save_trial(profile, Trial(model.identity, labels, *aucs, trained.recommended, trained.verdict))


def candidate_path(profile: Profile) -> Path:
    return profile.path.with_suffix(".candidate.npz")


def last_trial(profile: Profile) -> Trial | None:
    """None also if it is damaged or its model has gone: training again replaces both."""
    try:
        stored = json.loads(read_small_file(_trial_path(profile)))
        if stored.pop("version") != _TRIAL_VERSION:
            return None
        trial = Trial(**stored)
        return trial if read_fatigue_model(candidate_path(profile)).identity == trial.identity else None
    except (InputError, ValueError, TypeError, LookupError, AttributeError):
        return None


def save_trial(profile: Profile, trial: Trial) -> None:
    replace_file(_trial_path(profile), json.dumps({"version": _TRIAL_VERSION, **asdict(trial)}))


def is_adopted(profile: Profile, trial: Trial) -> bool:
    try:
        return (
            profile.model_path is not None
            and read_fatigue_model(profile.model_path).identity == trial.identity
        )
    except InputError:
        return False


def adopt_candidate(wearer: str) -> None:
    """It is used from the wearer's next session. `Profile.undo_model` goes back."""
    profile = open_profile(wearer)
    profile.adopt_model(candidate_path(profile))


def _worth_a_try(stock: LabelStock, trial: Trial | None) -> bool:
    return stock.enough and (trial is None or abs(stock.total - trial.labels) >= _NEW_LABELS_FOR_ANOTHER_TRY)


def _trial_path(profile: Profile) -> Path:
    return profile.path.with_suffix(".trial")  # not .json, which would be listed as a profile


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"
