"""The classifier of section 3.6, and the variations on it that the search may choose."""

from dataclasses import dataclass

import numpy as np
import torch
from torch import nn

from monitor.model.load_network import Layer, LoadNetwork

ACTIVATIONS = {"relu": nn.ReLU, "elu": nn.ELU, "leaky_relu": nn.LeakyReLU}
POOLINGS = {"max": nn.MaxPool2d, "average": nn.AvgPool2d}
OPTIMISERS = {"adam": torch.optim.Adam, "nadam": torch.optim.NAdam, "rmsprop": torch.optim.RMSprop}

_DROPOUT = 0.4
_PENALISED_LAYERS = 3


@dataclass(frozen=True)
class Design:
    """The defaults are the network that the paper's own search found."""

    layers: int = 6
    first_kernel: int = 7  # kernels shrink by 2 a layer, down to 3
    activation: str = "relu"
    pooling: str = "max"
    residual_kernel: int = 0  # of a convolution that bypasses each layer; 0 for none
    convolution_dropout: float = 0.0
    dense_multiplier: int = 32  # dense units for each filter of the first layer
    optimiser: str = "adam"
    l2: float = 0.01  # on the last three convolutions
    learning_rate_multiplier: float = 1.0


class _Block(nn.Module):
    def __init__(self, inputs: int, outputs: int, kernel: int, size: int, design: Design) -> None:
        super().__init__()
        self.convolution = nn.Conv2d(inputs, outputs, kernel, padding=kernel // 2, bias=False)
        self.normalisation = nn.BatchNorm2d(outputs)
        bypass = design.residual_kernel
        self.residual = nn.Conv2d(inputs, outputs, bypass, padding=bypass // 2) if bypass else None
        self.finish = nn.Sequential(
            ACTIVATIONS[design.activation](),
            POOLINGS[design.pooling](2) if size > 1 else nn.Identity(),
            nn.Dropout(design.convolution_dropout),
        )

    def forward(self, images: torch.Tensor) -> torch.Tensor:
        features = self.normalisation(self.convolution(images))
        return self.finish(features if self.residual is None else features + self.residual(images))

    def folded(self) -> Layer:
        """The convolution and its normalisation as one layer."""
        fused = nn.utils.fuse_conv_bn_eval(self.convolution, self.normalisation)
        return _arrays(fused)


class Cnn(nn.Module):
    """With 32 filters the layers have 32, 64, 128, 256, 256 and 256, and the dense layer 1,024 units."""

    def __init__(self, image_shape: tuple[int, ...], classes: int, filters: int, design: Design) -> None:
        super().__init__()
        self.design = design
        inputs, size, _ = image_shape
        self.blocks = nn.Sequential()
        for index in range(design.layers):
            outputs = filters * min(2**index, 8)
            # On a single pixel, a wider kernel would see only padding.
            kernel = max(design.first_kernel - 2 * index, 3) if size > 1 else 1
            self.blocks.append(_Block(inputs, outputs, kernel, size, design))
            inputs, size = outputs, max(size // 2, 1)
        units = filters * design.dense_multiplier
        self.hidden, self.output = nn.Linear(inputs * size * size, units), nn.Linear(units, classes)
        self.finish = nn.Sequential(ACTIVATIONS[design.activation](), nn.Dropout(_DROPOUT))

    def forward(self, images: torch.Tensor) -> torch.Tensor:
        return self.output(self.finish(self.hidden(self.blocks(images).flatten(1))))

    def optimiser(self, learning_rate: float) -> torch.optim.Optimizer:
        penalised = [block.convolution.weight for block in self.blocks[-_PENALISED_LAYERS:]]
        others = [weight for weight in self.parameters() if not any(weight is each for each in penalised)]
        # A penalty of l2 × w² has the gradient 2 × l2 × w.
        groups = [{"params": penalised, "weight_decay": 2 * self.design.l2}, {"params": others}]
        rate = learning_rate * self.design.learning_rate_multiplier
        return OPTIMISERS[self.design.optimiser](groups, lr=rate, foreach=True)

    def without_torch(self, interpolation: np.ndarray) -> LoadNetwork:
        design = self.design
        if (design.activation, design.pooling, design.residual_kernel) != ("relu", "max", 0):
            raise ValueError("LoadNetwork runs only ReLU and max pooling, with no residual")
        self.eval()
        convolutions = tuple(block.folded() for block in self.blocks)
        return LoadNetwork((_arrays(self.hidden), _arrays(self.output)), convolutions, interpolation)


def weights_of(network: nn.Module) -> dict[str, np.ndarray]:
    """Plain arrays, which `numpy.savez` stores without pickle."""
    return {name: tensor.cpu().numpy() for name, tensor in network.state_dict().items()}


def _arrays(layer: nn.Module) -> Layer:
    return layer.weight.detach().cpu().numpy(), layer.bias.detach().cpu().numpy()
