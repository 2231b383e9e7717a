"""Fitting the waveform network. This is the only part of the default recipe that needs PyTorch."""

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import binary_cross_entropy_with_logits

from reviewer.detection.recipes.default.network import (
    CONTEXT_BLOCKS,
    CONVOLUTIONS,
    DENSE,
    FRAMES,
    VARIANCE_FLOOR,
    Network,
)
from reviewer.detection.recipes.default.training.batches import BATCH, Batches
from reviewer.detection.recipes.default.training.crops import DERIVATIONS
from reviewer.support.arrays import Floats
from reviewer.support.job import Job

_LEARNING_RATE, _WEIGHT_DECAY, _DROPOUT = 6e-3, 0.05, 0.1
_TARGETS = 0.005, 0.985  # a mark covers seconds and derivations that show nothing
_PAIRS_WEIGHT = 0.4  # of the loss on two derivations at a time, as a wearable has


class Trainable(nn.Module):
    """`Network`, with the batch normalisation and dropout that only training needs."""

    def __init__(self) -> None:
        super().__init__()
        layers: list[nn.Module] = []
        for inputs, outputs, taps, stride, dilation in CONVOLUTIONS:
            # In two dimensions with channels last, which is twice as fast on a processor as Conv1d.
            shape = (1, taps), (1, stride), 0, (1, dilation)
            layers += nn.Conv2d(inputs, outputs, *shape), nn.BatchNorm2d(outputs), nn.ReLU(True)
        self.trunk = nn.Sequential(*layers)
        own, hidden, last = (nn.Linear(*shape) for shape in DENSE)
        self.derivation = nn.Sequential(own, nn.BatchNorm1d(own.out_features), nn.ReLU())
        self.head = nn.Sequential(nn.Dropout(_DROPOUT), hidden, nn.ReLU(), last)

    def encode(self, bands: Tensor) -> Tensor:
        """From (crop, sample, band) of one window each to (crop, feature)."""
        frames = self.trunk(bands.permute(0, 2, 1)[:, :, None])[:, :, 0].permute(0, 2, 1)
        blocks = frames.reshape(len(frames), CONTEXT_BLOCKS, FRAMES, -1)
        means = blocks.mean(2)
        mean = means.mean(1)
        squares = (frames * frames).mean(1), (means * means).mean(1)
        spreads = [(square - mean * mean + VARIANCE_FLOOR).sqrt() for square in squares]
        described = torch.cat([means[:, CONTEXT_BLOCKS // 2], mean, *spreads], 1)
        encoded: Tensor = self.derivation(described)
        return encoded

    def judge(self, encoded: Tensor) -> Tensor:
        """From (example, derivation, feature) to each example's log-odds."""
        log_odds: Tensor = self.head(torch.cat([encoded.mean(1), encoded.amax(1)], 1))
        return log_odds[:, 0]

    def frozen(self) -> Network:
        """The network for detection, with each normalisation folded into the layer before it."""
        layers: list[Floats] = []
        for module in self.modules():
            if isinstance(module, nn.Conv2d | nn.Linear):
                weight = _array(module.weight)
                rows = weight.T.reshape(-1, len(weight))  # by tap, then by input
                layers.append(np.vstack([rows, _array(module.bias)]))
            elif isinstance(module, nn.BatchNorm1d | nn.BatchNorm2d):
                spread = np.sqrt(_array(module.running_var) + module.eps)
                layers[-1][-1] -= _array(module.running_mean)
                layers[-1] *= _array(module.weight) / spread
                layers[-1][-1] += _array(module.bias)
        return Network(tuple(np.ascontiguousarray(layer) for layer in layers))


def fit_network(batches: Batches, steps: int, seed: int, job: Job) -> Network:
    """Train on one thread, so that a seed gives the same weights whatever the number of cores."""
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        with torch.random.fork_rng(devices=[]):
            torch.manual_seed(seed)
            return _train(batches, steps, job).frozen()
    finally:
        torch.set_num_threads(threads)


def _train(batches: Batches, steps: int, job: Job) -> Trainable:
    model = Trainable()
    optimiser = torch.optim.AdamW(model.parameters(), weight_decay=_WEIGHT_DECAY, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, _LEARNING_RATE, steps, pct_start=0.15)
    for step in range(steps):
        job.report(step / steps)
        bands, positive = batches.draw()
        target = torch.tensor(_TARGETS)[torch.from_numpy(positive).long()]
        encoded = model.encode(torch.from_numpy(bands))
        whole = model.judge(encoded.reshape(BATCH, DERIVATIONS, -1))
        pairs = model.judge(encoded.reshape(BATCH * DERIVATIONS // 2, 2, -1))
        loss = binary_cross_entropy_with_logits(whole, target)
        loss += _PAIRS_WEIGHT * binary_cross_entropy_with_logits(
            pairs, target.repeat_interleave(DERIVATIONS // 2)
        )
        optimiser.zero_grad()
        torch.autograd.backward(loss)
        optimiser.step()
        schedule.step()
    return model


def _array(tensor: Tensor | None) -> Floats:
    assert tensor is not None
    return np.array(tensor.detach().numpy(), np.float32)
