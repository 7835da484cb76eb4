"""Filter coefficients. scipy.signal gives the same ones, but takes a second and 60 MB to import."""

import math

import numpy as np


def butterworth(order: int, cutoff_hz: float, rate_hz: float, *, highpass: bool = False) -> np.ndarray:
    """(order / 2, 6) second-order sections, the most resonant last. `order` is even."""
    prototype = -np.exp(1j * np.pi * np.arange(1 - order, order, 2.0) / (2 * order))
    warped = float(4 * np.tan(np.pi * (cutoff_hz / (rate_hz / 2)) / 2))
    analog = warped / prototype if highpass else warped * prototype
    gain = (1 / np.prod(-prototype)).real if highpass else warped**order
    gain *= ((4.0**order if highpass else 1.0) / np.prod(4 - analog)).real
    poles = (4 + analog) / (4 - analog)  # the bilinear transform
    zeros = [1.0, -2.0 if highpass else 2.0, 1.0]
    pairs = [np.poly([pole, pole.conjugate()]) for pole in sorted(poles[poles.imag > 0], key=abs)]
    sections = np.array([[*zeros, *pair] for pair in pairs])
    sections[0, :3] *= gain
    return sections


def notch(centre_hz: float, quality: float, rate_hz: float) -> np.ndarray:
    """(6,) one second-order section."""
    centre = 2 * centre_hz / rate_hz
    gain, cosine = 1 / (1 + math.tan(centre / quality * math.pi / 2)), math.cos(centre * math.pi)
    return np.array([gain, -2 * gain * cosine, gain, 1, -2 * gain * cosine, 2 * gain - 1])


def settled_state(sections: np.ndarray) -> np.ndarray:
    """(sections, 2): the state of a filter whose input has always been 1."""
    states, level = [], 1.0
    for top, bottom in sections.reshape(-1, 2, 3):
        feedback = [[1 + bottom[1], -1], [bottom[2], 1]]
        states.append(level * np.linalg.solve(feedback, top[1:] - bottom[1:] * top[0]))
        level *= top.sum() / bottom.sum()
    return np.array(states)


def kaiser_lowpass(count: int, cutoff: float, beta: float) -> np.ndarray:
    """`count` taps that sum to 1. `cutoff` is a share of the Nyquist frequency."""
    taps = cutoff * np.sinc(cutoff * (np.arange(count) - (count - 1) / 2)) * np.kaiser(count, beta)
    return taps / taps.sum()


def periodic_hann(count: int) -> np.ndarray:
    return 0.5 + 0.5 * np.cos(np.linspace(-np.pi, np.pi, count + 1)[:-1])
