"""What the columns of a stream or a file mean. Both go through `describe`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from xml.etree.ElementTree import Element

from bci_online.dsp.montage import PRESETS, numbered, position
from bci_online.dsp.units import microvolts_per, parse_unit
from bci_online.errors import UserError, listing
from bci_online.limits import MAX_CHANNELS, MAX_RATE_HZ

SYNTHETIC_TAG = "synthetic"

_TRIGGER = re.compile(
    r"status$|sti[\s_]?\d|stim|.*trig|marker|event(?![ _]?(date|duration))"
    r"|label$|class$|cue$|target$|condition$",
    re.I,
)
_AUXILIARY = re.compile(
    r"^event|time|counter|interpolat|index|^sample|packet|package|^acc|gyro|batter|aux|validation"
    r"|rawcq|^cq\b|quality|hardware|^other|not used|analog|digital|^unnamed|^epoch$",
    re.I,
)
_EEG_PREFIX = re.compile(r"(eeg|raw)[\s._]", re.I)
_EEG_TYPES = {"", "eeg", "exg", "data", "signal", "unknown"}
_NO_UNIT = {"", "n/a", "na", "none", "unknown", "raw", "counts", "count", "a.u.", "au", "?"}
# Where a preset's electrodes start when its sender adds other columns: by column count.
_FIRST_COLUMN = {("epoc", 17): 3, ("epoc", 18): 3, ("epoc", 19): 3}
_FIRST_COLUMN |= {("unicorn", 17): 0, ("muse", 5): 0}


@dataclass(frozen=True)
class Overrides:
    """What the user says about a source. It wins over what the source says."""

    channel_names: str | None = None
    rate_hz: float | None = None
    unit: str | None = None

    def __post_init__(self) -> None:
        if self.unit is not None:
            parse_unit(self.unit)
        if self.rate_hz is not None and not 0 < self.rate_hz <= MAX_RATE_HZ:
            raise UserError(f"--rate is {self.rate_hz:g}. Give 1 to {MAX_RATE_HZ} Hz.")

    def over(self, other: "Overrides") -> "Overrides":
        """These, with what they leave open taken from others."""
        return Overrides(
            self.channel_names or other.channel_names,
            self.rate_hz or other.rate_hz,
            self.unit or other.unit,
        )


@dataclass(frozen=True)
class Column:
    """One column as its source declares it. Empty text means that it does not say."""

    label: str = ""
    kind: str = ""
    unit: str = ""

    @property
    def is_trigger(self) -> bool:
        return bool(_TRIGGER.match(self.label.strip()) or _TRIGGER.match(self.kind))


@dataclass(frozen=True)
class Source:
    """The EEG within a source's columns."""

    title: str  # for messages: "Stream 'x'" or "File 'y'"
    rate_hz: float | None
    width: int  # all columns, EEG or not
    columns: tuple[int, ...]
    labels: tuple[str, ...]
    scales: tuple[float, ...]  # microvolts per value
    unit_known: bool  # if not, the values are taken as microvolts
    synthetic: bool = False

    def known_rate(self) -> float:
        if not self.rate_hz:
            raise UserError(f"{self.title} does not state its sampling rate. Pass --rate HZ.")
        return self.rate_hz


def columns_from_xml(info: Element) -> list[Column]:
    """The columns in the description of an LSL stream, which an XDF file stores as it is."""
    count = int(info.findtext("channel_count", "0"))
    columns = [
        Column(
            (channel.findtext("label") or channel.findtext("name") or "").strip(),
            channel.findtext("type", "").strip(),
            channel.findtext("unit", "").strip(),
        )
        for channel in info.findall("desc/channels/channel") or info.findall("desc/channel")
    ]
    # A list of another length cannot be trusted to be in order.
    return columns if len(columns) == count else [Column()] * count


def describe_xml(title: str, info: Element, overrides: Overrides) -> Source:
    """`describe`, for an LSL stream or a stream in an XDF file."""
    rate_hz = float(info.findtext("nominal_srate") or 0)
    source = describe(title, columns_from_xml(info), rate_hz, overrides)
    return replace(source, synthetic=info.findtext(f"desc/{SYNTHETIC_TAG}") == "true")


def check_size(title: str, channels: int, rate_hz: float | None) -> None:
    if not 0 < channels <= MAX_CHANNELS:
        raise UserError(f"{title} has {channels} channels. Send 1 to {MAX_CHANNELS}.")
    if rate_hz and not 0 < rate_hz <= MAX_RATE_HZ:
        raise UserError(
            f"{title} states a rate of {rate_hz:g} Hz; the limit is {MAX_RATE_HZ} Hz. "
            "Lower the rate, or pass --rate if it is wrong."
        )


def describe(
    title: str, columns: Sequence[Column], rate_hz: float | None, overrides: Overrides
) -> Source:
    """Find the EEG columns with their labels and scales."""
    rate_hz = overrides.rate_hz or rate_hz or None
    check_size(title, len(columns), rate_hz)
    eeg = _eeg_columns(columns)
    if overrides.channel_names:
        named = _rename(title, len(columns), eeg, overrides.channel_names)
    else:
        stand_ins = zip(eeg, numbered(len(eeg)), strict=True)
        named = {index: columns[index].label.strip() or other for index, other in stand_ins}
    if not named:
        raise UserError(
            f"{title} has no EEG among its columns ({listing(c.label for c in columns)}). "
            "If it has, name them with --channel-names."
        )
    scales = [
        parse_unit(overrides.unit) if overrides.unit else microvolts_per(columns[index].unit)
        for index in named
    ]
    stated = [scale for scale in scales if scale]
    usual = max(stated, key=stated.count, default=1.0)
    filled = tuple(scale or usual for scale in scales)
    return Source(
        title, rate_hz, len(columns), tuple(named), tuple(named.values()), filled, bool(stated)
    )


def _eeg_columns(columns: Sequence[Column]) -> list[int]:
    found = [
        index
        for index, column in enumerate(columns)
        if column.kind.strip().lower() in _EEG_TYPES
        and not column.is_trigger
        and not _AUXILIARY.search(column.label.strip())
    ]
    units = {index: columns[index].unit.strip().lower() for index in found}
    if any(microvolts_per(unit) for unit in units.values()):
        found = [i for i in found if microvolts_per(units[i]) or units[i] in _NO_UNIT]
    # Where labels name each signal's type ("EEG C3", "ECG 1"), the others are not EEG.
    typed = [index for index in found if _EEG_PREFIX.match(columns[index].label.strip())]
    return [i for i in found if not typed or i in typed or position(columns[i].label)]


def _rename(title: str, count: int, eeg: list[int], text: str) -> dict[int, str]:
    preset = text.strip().lower()
    names = [name.strip() for name in PRESETS.get(preset, text).split(",")]
    if len(names) == count:
        places: Sequence[int] = range(count)
    elif len(names) == len(eeg):
        places = eeg
    elif (preset, count) in _FIRST_COLUMN:
        places = range(_FIRST_COLUMN[preset, count], count)
    else:
        raise UserError(
            f"--channel-names {text[:60]!r} gives {len(names)} names, but {title} has {count} "
            f"columns. Name each column in order, with - for one that is not EEG, "
            f"or use a preset: {', '.join(PRESETS)}."
        )
    named = dict(zip(places, names, strict=False))
    return {
        index: name
        for index, name in named.items()
        if name not in ("", "-") and _eeg_columns([Column(name)])
    }
