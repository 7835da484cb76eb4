"""What a forest may look at. A model names its inputs, such as `ears.theta.change`, from this catalogue.

A sign is a feature, or a quotient of features, on a log scale. Its `level` is its value, its `change` the
difference from the wearer's baseline, and its `balance` the difference from the mean over the channels.
The headset's gain cancels in the last two.
"""

import numpy as np

from monitor.features.conventional import BANDS_HZ, RATIOS
from monitor.features.extract import PER_CHANNEL
from monitor.montage import CHANNELS

# Signs that grow with the signal's size, then those that only describe its shape; each with its plain name.
SIZE_SIGNS = {
    "tp0": "TP0 (spread of the point cloud)",
    "tp1": "TP1 (loops in the point cloud)",
    **{band: f"{band} power" for band in BANDS_HZ},
    "std": "amplitude",
}
SHAPE_SIGNS = {
    "tp0_per_std": "TP0 for the amplitude",
    "tp1_per_std": "TP1 for the amplitude",
    "tp1_per_tp0": "TP1/TP0",
    **{f"{band}_share": f"{band} share of power" for band in BANDS_HZ},
    **dict(zip(RATIOS, ("θ/α", "θ/β", "(θ+α)/β", "(θ+α)/(α+β)"), strict=True)),
    "mobility": "Hjorth mobility",
    "complexity": "Hjorth complexity",
    "kurtosis": "spikiness",
    "skewness": "skewness",
}
SIGNS = SIZE_SIGNS | SHAPE_SIGNS
_SIGNED = {"skewness"}  # these can be negative, so they have no logarithm
BLINK_SIGNS = {"blink_rate": "blink rate", "blink_duration": "blink duration"}
FORMS = ("level", "change", "balance")
BLINK_FORMS = FORMS[:2]

# A site is the mean over those of its channels that have contact.
_SITES = {
    **{name: (f"at {name}", [index]) for index, name in enumerate(CHANNELS)},
    "ears": ("behind the ears", [0, 3]),
    "forehead": ("on the forehead", [1, 2]),
    "head": ("over the head", [0, 1, 2, 3]),
}
_MEMBERS = np.array([np.isin(np.arange(len(CHANNELS)), members) for _, members in _SITES.values()], float)
INPUT_NAMES = (
    *(f"{site}.{sign}.{form}" for form in FORMS for site in _SITES for sign in SIGNS),
    *(f"eyes.{sign}.{form}" for form in BLINK_FORMS for sign in BLINK_SIGNS),
)
_POSITIONS = {name: position for position, name in enumerate(INPUT_NAMES)}


def channel_signs(features: np.ndarray) -> np.ndarray:
    """(..., 88) features → (..., 4, signs), in the order of SIGNS."""
    by_channel = features.reshape(*features.shape[:-1], len(CHANNELS), len(PER_CHANNEL))
    of = {name: by_channel[..., index] for index, name in enumerate(PER_CHANNEL)}
    total = sum(of[band] for band in BANDS_HZ)
    of |= {f"{band}_share": of[band] / total for band in BANDS_HZ}
    of |= {f"{top}_per_{bottom}": of[top] / of[bottom] for top, bottom in (("tp0", "std"), ("tp1", "std"))}
    of |= {"tp1_per_tp0": of["tp1"] / np.maximum(of["tp0"], 1e-9), "kurtosis": of["kurtosis"] + 3}
    columns = [of[sign] if sign in _SIGNED else np.log(np.maximum(of[sign], 1e-9)) for sign in SIGNS]
    return np.stack(columns, axis=-1)


def blink_signs(blinks: np.ndarray) -> np.ndarray:
    """(..., 2) blinks a minute and their duration, on a log scale that allows a rate of zero."""
    return np.log(blinks + np.array([5.0, 0.0]))


def all_inputs(
    signs: np.ndarray, rested_signs: np.ndarray, blinks: np.ndarray, rested_blinks: np.ndarray
) -> np.ndarray:
    """(..., inputs) in the order of INPUT_NAMES; NaN where no channel of a site has contact."""
    forms = np.stack([signs, signs - rested_signs], axis=-3)
    known = np.isfinite(forms)
    counts = _MEMBERS @ known
    sites = (_MEMBERS @ np.where(known, forms, 0.0)) / np.where(counts > 0, counts, np.nan)
    levels = sites[..., :1, :, :]
    sites = np.concatenate([sites, levels - levels[..., -1:, :]], axis=-3)  # the last site is the head
    flat = sites.reshape(*signs.shape[:-2], len(FORMS) * len(_SITES) * len(SIGNS))
    return np.concatenate([flat, blinks, blinks - rested_blinks], axis=-1)


def positions_of(names: tuple[str, ...]) -> np.ndarray:
    return np.array([_POSITIONS[name] for name in names])


def plain_name(name: str) -> str:
    site, sign, form = name.split(".")
    words = BLINK_SIGNS[sign] if site == "eyes" else f"{SIGNS[sign]} {_SITES[site][0]}"
    return {"level": words, "change": f"change in {words}", "balance": f"{words}, against the other sites"}[
        form
    ]
