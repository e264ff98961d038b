"""Import paths of earlier releases, which go on working with a `DeprecationWarning`."""

import sys
import warnings
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

# From a module's old path to where its names are now. A module that still exists lists only the
# homes of the names that have left it. The first home that has a name wins.
MOVED = {
    "cli.options": ["api.files"],
    "cli.terminal": ["terminal"],
    "dsp.montage": ["sources.montage"],
    "dsp.source": ["sources.source"],
    "dsp.units": ["sources.units"],
    "recordings.bids": ["recordings.side_files"],
    "recordings.recording": ["sources.markers"],
    "recordings.tables": [
        "recordings.text.table",
        "recordings.text.form",
        "recordings.text.encoding",
    ],
    "recordings.text_files": ["recordings.text.reader", "sources.vendors.base"],
    "recordings.text_times": ["recordings.text.times"],
    "service.access": ["service.web.access"],
    "service.app": ["service.web.app"],
    "service.calibration": ["service._released", "service.tasks.cueing"],
    "service.hub": ["service.live.hub"],
    "service.live": ["service.live.loop"],
    "service.live_baseline": ["service.tasks.live_baseline"],
    "service.metrics": ["service.live.metrics"],
    "service.monitor": ["service.live.monitor"],
    "service.ports": ["service.web.ports"],
    "service.publisher": ["service.live.publisher"],
    "service.routes": ["service.web.routes"],
    "service.server": ["service.web.server"],
    "service.status": ["service.web.status"],
    "service.task": ["service.tasks.task"],
    "service.training_job": ["service._released"],
    "streams.markers": ["streams.marker_streams"],
    "streams.recording": ["streams.capture"],
    "training.batch": ["evaluation.batch"],
    "training.calibrating": ["training.gate_setting"],
    "training.figures": ["evaluation.figures"],
    "training.report": ["evaluation.report"],
    "training.runs": ["training.datasets"],
    "training.scoring": ["evaluation.scoring", "evaluation.run_score"],
    "training.statistics": ["evaluation.statistics"],
    "training.subjects": ["api.subjects"],
    "training.tables": ["evaluation.tables"],
    "training.trainer": ["evaluation.trainer", "training.fitter"],
    "training.verdict": ["evaluation.verdict"],
}

# From a module's old path to those of its names that only `_retired` still has.
RETIRED = {
    "classifiers.base": ["fill_products"],
    "dsp.covariance": ["fill_covariance", "fill_tangent"],
    "dsp.filters": ["remove_lines"],
    "dsp.fourier": ["pass_band", "spectra", "transform", "twiddles"],
    "features.lyapunov": ["FAR", "fill_exponents", "log_product"],
    "features.paper": ["LANES", "fill_features"],
    "features.wavelet_packets": ["fill_rhythms", "filter_pair", "low_packets"],
    "selection.fitness": ["Judge"],
    "training.calibrating": ["MAX_HOPS", "calibrated"],
    "training.comparison": ["compare"],
    "training.tables": ["comparison_rows", "confusion_rows", "score_rows"],
    "training.verdict": ["verdict"],
}


class _Forwarder:
    """Finds and loads the modules in `MOVED` and `RETIRED`."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        package, _, old = name.partition(".")
        if package != "bci_online" or not (old in MOVED or old in RETIRED):
            return None
        return ModuleSpec(name, self, loader_state=PathFinder.find_spec(name, path))  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: Any) -> None:
        name, remains = module.__name__, module.__spec__.loader_state
        old = name.partition(".")[2]
        if not remains and old not in RETIRED and len(MOVED[old]) == 1:  # it moved whole
            _warn(old, MOVED[old][0])
            sys.modules[name] = import_module(f"bci_online.{MOVED[old][0]}")
            return
        module.__getattr__ = partial(_forward, old)
        if remains:
            module.__spec__, module.__loader__ = remains, remains.loader
            module.__file__ = remains.origin
            if remains.submodule_search_locations is not None:  # it has become a package
                module.__path__ = remains.submodule_search_locations
            remains.loader.exec_module(module)


def _forward(old: str, name: str) -> Any:
    if name in RETIRED.get(old, ()):
        retired = import_module("bci_online._retired")
        _warn(f"{old}.{name}", retired.SUCCESSORS.get(name))
        return getattr(retired, name)
    for home in () if name.startswith("_") else MOVED.get(old, ()):
        names = vars(import_module(f"bci_online.{home}"))
        if name in names and not isinstance(names[name], ModuleType):
            _warn(f"{old}.{name}", f"{home}.{name}")
            return names[name]
    raise AttributeError(f"module 'bci_online.{old}' has no attribute {name!r}")


def _warn(old: str, new: str | None) -> None:
    """Blame the first line outside this file and Python's import system."""
    frame = sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").startswith((__name__, "importlib")):
        frame = frame.f_back
    advice = f"Use bci_online.{new}." if new else "Nothing replaces it."
    warnings.warn_explicit(
        f"bci_online.{old} is deprecated. {advice}",
        DeprecationWarning,
        frame.f_code.co_filename,
        frame.f_lineno,
        frame.f_globals.get("__name__", "<unknown>"),
        frame.f_globals.setdefault("__warningregistry__", {}),
    )


def install() -> None:
    sys.meta_path.insert(0, _Forwarder())
