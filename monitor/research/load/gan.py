"""The GAN of section 3.5, trained on the images of one level."""

import numpy as np
import torch
from torch import nn
from torch.nn.functional import binary_cross_entropy_with_logits
from torch.optim.swa_utils import AveragedModel, get_ema_multi_avg_fn

from monitor.research.load.images import GENERATED_FULL_SCALE, Images, batches, device, seed_torch
from monitor.research.load.settings import Settings
from monitor.research.load.topomaps import inside_head

LATENT_SIZE = 100
_BATCH_SIZE = 32
_SLOPE = 0.2


class Generator(nn.Module):
    """A dense layer, three transposed convolutions that each double the image, and one convolution."""

    def __init__(self, image_shape: tuple[int, ...], filters: int) -> None:
        super().__init__()
        bands, size, _ = image_shape
        start = (filters, size // 8, size // 8)
        self.layers = nn.Sequential(nn.Linear(LATENT_SIZE, int(np.prod(start))), nn.Unflatten(1, start))
        for _ in range(3):
            self.layers.extend([nn.LeakyReLU(_SLOPE), nn.ConvTranspose2d(filters, filters, 4, 2, 1)])
        self.layers.extend([nn.LeakyReLU(_SLOPE), nn.Conv2d(filters, bands, 3, padding=1), nn.Tanh()])
        for layer in self.layers:
            # Torch's default shrinks the latent vector's effect at each layer, making all images alike.
            if isinstance(layer, nn.ConvTranspose2d):
                nn.init.normal_(layer.weight, std=(2 * filters) ** -0.5)
        self.register_buffer("head", torch.from_numpy(inside_head(size)))

    def forward(self, count: int) -> torch.Tensor:
        return self.layers(torch.randn(count, LATENT_SIZE, device=self.head.device)) * self.head


class Discriminator(nn.Module):
    """Two convolutions with dropout, and a dense layer. Its sigmoid is inside the loss.

    Unlike the paper's it also sees how much the batch varies, or the generator settles on one image.
    """

    def __init__(self, image_shape: tuple[int, ...], filters: int) -> None:
        super().__init__()
        bands, size, _ = image_shape
        self.layers = nn.Sequential()
        for inputs in (bands, filters):
            self.layers.extend([nn.Conv2d(inputs, filters, 3, 2, 1), nn.LeakyReLU(_SLOPE), nn.Dropout2d(0.1)])
        self.dense = nn.Linear(filters * (size // 4) ** 2 + bands, 1)

    def forward(self, images: torch.Tensor) -> torch.Tensor:
        variety = (images.var(dim=0, correction=0) + 1e-6).sqrt().mean(dim=(1, 2)).log()
        return self.dense(torch.cat([self.layers(images).flatten(1), variety.expand(len(images), -1)], dim=1))


def fit_gan(images: Images, level: int, settings: Settings) -> tuple[Generator, dict[str, list[float]]]:
    """The generator, and both networks' losses by epoch."""
    seed_torch(settings.seed + level)
    random = np.random.default_rng([settings.seed, level])
    generator = Generator(images.shape, settings.gan_filters).to(device(), memory_format=torch.channels_last)
    critic = Discriminator(images.shape, settings.gan_filters).to(device(), memory_format=torch.channels_last)
    generator_optimiser, critic_optimiser = (
        torch.optim.Adam(network.parameters(), settings.gan_learning_rate, (0.5, 0.999), foreach=True)
        for network in (generator, critic)
    )
    # The two networks circle their equilibrium; the average of recent generators lies nearer to it.
    averaged = AveragedModel(generator, multi_avg_fn=get_ema_multi_avg_fn(0.95))
    history = []
    for _ in range(settings.gan_epochs):
        losses = []
        for rows in batches(random.permutation(np.flatnonzero(images.levels == level)), _BATCH_SIZE):
            fake = generator(len(rows))
            on_real, on_fake = critic(images.tensor(rows)), critic(fake.detach())
            critic_loss = _step(critic_optimiser, (_loss(on_real, 1.0) + _loss(on_fake, 0.0)) / 2)
            # Not log(1 - D), which has no gradient while the discriminator is winning.
            losses.append((critic_loss, _step(generator_optimiser, _loss(critic(fake), 1.0))))
            averaged.update_parameters(generator)
        history.append(np.mean(losses, axis=0))
    curves = zip(("discriminator", "generator"), np.transpose(history).tolist(), strict=True)
    return averaged.module, dict(curves)


def generate(generator: Generator, count: int) -> np.ndarray:
    """(count, bands, size, size) int8."""
    with torch.no_grad():
        drawn = (generator(len(rows)) * GENERATED_FULL_SCALE for rows in batches(np.arange(count), 64))
        return np.concatenate([batch.round().to(torch.int8).cpu().numpy() for batch in drawn])


def _loss(logits: torch.Tensor, target: float) -> torch.Tensor:
    return binary_cross_entropy_with_logits(logits, torch.full_like(logits, target))


def _step(optimiser: torch.optim.Optimizer, loss: torch.Tensor) -> float:
    optimiser.zero_grad()
    loss.backward()
    optimiser.step()
    return float(loss.detach())
