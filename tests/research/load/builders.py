import numpy as np

from monitor.datasets.epochs import Epochs
from monitor.montage import CHANNELS
from monitor.research.load.images import Images
from monitor.research.load.topomaps import inside_head


def noise_trials(people=6, counts=(5, 5), seed=0):
    """White noise, with `counts[level]` trials at each level: there is nothing about load to learn."""
    labels = np.tile(np.repeat([f"level {level}" for level in range(len(counts))], counts), people)
    data = np.random.default_rng(seed).normal(size=(len(labels), 4, 128))
    return Epochs(data, labels, np.repeat([f"p{n}" for n in range(people)], sum(counts)), 128, CHANNELS)


def two_levels_of_images(count=128, size=8, seed=0):
    """Each channel fills a quarter of the head. Level 1 is brighter than level 0."""
    quarters = np.kron(np.eye(4).reshape(4, 2, 2), np.ones((size // 2, size // 2))) * inside_head(size)
    levels = np.arange(count) % 2
    values = np.random.default_rng(seed).normal(0.6 * levels[:, None, None] - 0.3, 0.15, (count, 3, 4))
    return Images(values.astype(np.float32), levels, quarters.astype(np.float32))
