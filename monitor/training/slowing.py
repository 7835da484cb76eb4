"""Slowed copies of rested windows: what sleep research expects of drowsiness, applied to real EEG.

No public recording shows someone falling asleep in a Muse, so these are an assumption, not evidence.
"""

from dataclasses import replace

import numpy as np
from scipy.fft import dct, idct

from monitor.dsp.spectrum import RATE_HZ, power_spectrum
from monitor.dsp.windows import Window

# Frequency in Hz: the least and the most change in power there, as a natural logarithm. Slow waves grow and
# fast ones fade. Alpha may go either way: it grows with heavy eyelids, and fades at the onset of sleep.
_CHANGES = {2.0: (0.0, 0.8), 6.0: (0.5, 1.5), 10.5: (-0.3, 1.0), 20.0: (-1.2, -0.4), 35.0: (-1.5, -0.4)}


def slowed_copy(window: Window, random: np.random.Generator) -> Window:
    """The window with its spectrum tilted by a random amount, alike on every channel."""
    count = window.samples.shape[1]
    drawn = random.uniform(*np.transpose(list(_CHANGES.values())))
    log_power = np.interp(np.arange(count) * RATE_HZ / (2 * count), list(_CHANGES), drawn)
    samples = idct(dct(window.samples) * np.exp(log_power / 2))  # an FFT would wrap the ends round
    return replace(window, samples=samples, spectrum=power_spectrum(samples))
