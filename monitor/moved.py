"""Every released name that has moved, and the import hook that keeps its old path working."""

import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

# Old place to new, without the leading `monitor.`. "module:name" moves one name; a package takes its modules.
MOVED = {
    "alarms.conditions:Condition": "alarms.conditions:Cause",
    "model.fatigue_model:load_model": "model.fatigue_model:read_fatigue_model",
    "model.load_model": "model.cognitive_load",
    "recordings.output": "atomic",
    "recordings.recording": "recording",
    "recordings.session": "storage.session_reader",
    "recordings.session_format": "storage.session_format",
    "recordings.session_writer": "storage.session_writer",
    "runtime.diagnosis": "cli.diagnosis",
    "runtime.display": "ui.display",
    "runtime.monitor": "runtime.engine_threads",
    "runtime.monitor:Monitor": "runtime.engine_threads:EngineThreads",
    "runtime.profiles": "storage.profiles",
    "runtime.run": "runtime.wearer_session",
    "runtime.run:Run": "runtime.wearer_session:WearerSession",
    "runtime.run:make_plan": "runtime.plan:make_plan",
    "runtime.run:prepare_kernel": "runtime.plan:prepare_kernel",
    "runtime.run:sessions_folder": "storage.session_files:sessions_folder",
    "runtime.run:writable_sessions_folder": "storage.session_files:writable_sessions_folder",
    "runtime.scorer:Plan": "runtime.plan:Plan",
    "runtime.scorer": "runtime.live_scorer",
    "runtime.scorer:Scorer": "runtime.live_scorer:LiveScorer",
    "runtime.settings": "storage.settings",
    "runtime.small_files": "storage.small_files",
    "runtime.small_files:write_small_file": "atomic:replace_file",
    "runtime.supervisor:Governor": "runtime.forest_budget:Governor",
    "sources.timeline": "sources.stream_clock",
    "sources.timeline:Timeline": "sources.stream_clock:StreamClock",
    "sources.wearer:Condition": "sources.wearer:WearerState",
    "training.archive": "batch.archive",
    "training.archive_results": "batch.results",
    "training.archive_scorer": "batch.file_scorer",
    "training.archive_scorer:Scorer": "batch.file_scorer:FileScorer",
    "training.archive_sources": "batch.files",
    "training.archive_sources:Source": "batch.files:ArchiveFile",
    "training.download": "datasets.download",
    "training.epochs": "datasets.epochs",
    "training.labels": "datasets.labels",
    "training.metrics:balanced_accuracy": "evaluation.classification:balanced_accuracy",
    "training.metrics:classification_metrics": "evaluation.classification:classification_metrics",
    "training.new_person": "evaluation.new_person",
    "training.paper": "evaluation.paper",
    "training.parallel": "parallel",
    "training.scoring": "evaluation.scoring",
    "training.selection:HeldOut": "evaluation.held_out:HeldOut",
    "training.selection:hold_out": "evaluation.held_out:hold_out",
    "training.sessions": "datasets.sessions",
    "training.splits": "datasets.splits",
    "training.study": "datasets.study",
    "training.train:Trained": "evaluation.tested_model:Trained",
    "training.train:accuracy_of": "evaluation.tested_model:accuracy_of",
    "training.train:train_model": "evaluation.tested_model:train_model",
    "training.variants:Variant": "training.variants:ForestVariant",
}
_ROOT = "monitor."


def new_module(old: str) -> str | None:
    package, _, leaf = old.rpartition(".")
    return MOVED.get(old) or (f"{MOVED[package]}.{leaf}" if package in MOVED else None)


def _forward(module: ModuleType) -> None:
    """Gives `module` a __getattr__ that finds what has left it."""
    old = module.__name__.removeprefix(_ROOT)
    successor = new_module(old)

    def find(name: str) -> Any:
        home, _, new_name = MOVED.get(f"{old}:{name}", f"{successor or ''}:{name}").partition(":")
        if successor and name == "__all__":  # for `from old import *`
            renamed = [key.partition(":")[2] for key in MOVED if key.startswith(f"{old}:")]
            return [*renamed, *(n for n in vars(import_module(_ROOT + successor)) if not n.startswith("_"))]
        if not home or name.startswith("__"):
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
        value = getattr(import_module(_ROOT + home), new_name)
        message = f"{module.__name__}.{name} is now {_ROOT}{home}.{new_name}."
        warnings.warn(message, DeprecationWarning, stacklevel=2)
        return value

    vars(module)["__getattr__"] = find


class _OldPaths(MetaPathFinder, Loader):
    """Loads an empty module in place of one that has gone, and forwards from it."""

    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        old = fullname.removeprefix(_ROOT)
        if old == fullname:
            return None
        if successor := new_module(old):
            is_package = hasattr(import_module(_ROOT + successor), "__path__")
            return ModuleSpec(fullname, self, is_package=is_package)
        if any(key.startswith(f"{old}:") for key in MOVED) and (spec := PathFinder.find_spec(fullname, path)):
            vars(spec.loader)["create_module"] = _forwarding_module  # it is still there, less some names
            return spec
        return None

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _forwarding_module(spec)

    def exec_module(self, module: ModuleType) -> None:
        message = f"{module.__name__} is now {_ROOT}{new_module(module.__name__.removeprefix(_ROOT))}."
        warnings.warn(message, DeprecationWarning, stacklevel=2)


def _forwarding_module(spec: ModuleSpec) -> ModuleType:
    module = ModuleType(spec.name)
    _forward(module)
    return module


def keep_old_paths() -> None:
    if not any(isinstance(finder, _OldPaths) for finder in sys.meta_path):
        sys.meta_path.insert(0, _OldPaths())
