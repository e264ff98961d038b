"""The person whose profile is open. What they change is applied, and kept for another day."""

import threading
from pathlib import Path

from bci_online.decoding.model import Model
from bci_online.decoding.model_file import ANYONE, bundled_models
from bci_online.errors import UserError
from bci_online.practice.folders import ProfileFolder
from bci_online.practice.profile import StreamSettings
from bci_online.service.live.loop import LiveLoop


class Player:
    """Applies a profile to the live loop, and writes its changes back."""

    def __init__(self, folder: ProfileFolder, live: LiveLoop, anyone: Model) -> None:
        self.folder, self.live, self._anyone = folder, live, anyone
        self.profile = folder.read()
        self._own = folder.model(self.profile.name)
        self._lock = threading.Lock()

    @property
    def has_model(self) -> bool:
        return self._own is not None

    def update(self, **changes: object) -> None:
        with self._lock:
            profile = self.profile.model_copy(update=changes)
            self.folder.write(profile)
            self.profile = profile

    def note_stream(self) -> None:
        if inlet := self.live.acquisition.inlet:
            self.update(stream=inlet.found.address, wiring=StreamSettings(**vars(inlet.overrides)))

    def sit_down(self) -> None:
        """Give the service this person's model and settings, and nobody else's."""
        self.live.set_without(self.profile.without)
        self._use(self._own or self._anyone)
        if not self._own and self.live.acquisition.inlet and not self.live.can_decode(self._anyone):
            self.live.drop_model()
        if self.profile.sensitivity is not None:
            self.live.set_sensitivity(self.profile.sensitivity)

    def take_up_model(self) -> tuple[Model, Path] | None:
        """Use their own model, or else `anyone`, if it can read the stream. Gives its file too."""
        choices = (self._own, self.folder.model_file), (self._anyone, bundled_models()[ANYONE])
        for model, file in choices:
            if model and self.live.can_decode(model):
                self._use(model)
                return model, file
        self.live.drop_model()
        return None

    def adopt_challenger(self) -> None:
        if not self.folder.challenger_file.exists():
            raise UserError("The newest model is in use already. Do another round for a newer one.")
        if self.folder.model_file.exists():  # a copy, so that there is a model at every moment
            previous = self.folder.path / "previous.bci"
            previous.write_bytes(self.folder.model_file.read_bytes())
        self.folder.challenger_file.replace(self.folder.model_file)
        self._own = self.folder.model(self.profile.name)
        self.take_up_model()

    def _use(self, model: Model) -> None:
        if self.live.model is not model:
            self.live.use_model(model)
        facts = model.summary()
        for scheme in (self.profile.scheme, facts["recommended_scheme"]):
            if scheme and scheme in facts["schemes"]:
                return self.live.set_scheme(scheme)
