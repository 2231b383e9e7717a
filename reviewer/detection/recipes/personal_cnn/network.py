"""The patient-specific paper's 1D convolutional network: its layers, its training and its file.

Importing this module needs the `cnn` extra.
"""

import math
from copy import deepcopy

import numpy as np
import safetensors.torch
import torch
from torch import nn

from reviewer.support.arrays import Bools, Floats
from reviewer.support.job import Job

_BATCH = 16
_SETTLING_WINDOWS = 64
_PATIENCE_EPOCHS = 5  # without a better held-out loss; the learning rate halves after three
_LEAST_GAIN = 0.005  # once the classes are apart, the loss would creep down for ever


class Network(nn.Module):
    """Windows in µV (window, channel, sample) to the logit of a seizure (window,)."""

    scale_uv: torch.Tensor

    def __init__(self, channel_count: int) -> None:
        super().__init__()
        self.register_buffer("scale_uv", torch.ones(channel_count, 1))
        self.layers = nn.Sequential(
            *_convolution(channel_count, 64, kernel=7, dropout=0.3),
            *_convolution(64, 128, kernel=5, dropout=0.3),
            *_convolution(128, 256, kernel=3, dropout=0.4),
            nn.AdaptiveAvgPool1d(1),
            nn.Flatten(),
            *_dense(256, 128),
            *_dense(128, 64),
            nn.Linear(64, 1),
        )

    def forward(self, windows_uv: torch.Tensor) -> torch.Tensor:
        logits: torch.Tensor = self.layers(windows_uv / self.scale_uv)
        return logits[:, 0]

    def logits(self, windows_uv: torch.Tensor) -> torch.Tensor:
        """Without dropout or gradients, a batch at a time so that memory stays small."""
        self.eval()
        with torch.no_grad():
            return torch.cat([self(batch) for batch in torch.split(windows_uv, _BATCH)])

    def probability(self, windows_uv: Floats) -> Floats:
        return self.logits(torch.from_numpy(windows_uv)).sigmoid().numpy()

    def dump(self) -> bytes:
        return safetensors.torch.save(self.state_dict())


def load_network(content: bytes, channel_count: int) -> Network:
    """The inverse of `Network.dump`."""
    network = Network(channel_count)
    network.load_state_dict(safetensors.torch.load(content))
    return network


def fit_network(
    windows_uv: Floats, positive: Bools, weight: Floats, max_epochs: int, seed: int, job: Job
) -> Network:
    """Adam on the cross-entropy; the weights of the epoch with the best held-out loss are kept.

    The windows are in time order. Both classes count equally, however rare one is.
    """
    share = weight / np.where(positive, weight[positive].sum(), weight[~positive].sum())
    data = torch.utils.data.TensorDataset(
        torch.from_numpy(windows_uv),
        torch.tensor(positive, dtype=torch.float32),
        torch.tensor(share / share.mean(), dtype=torch.float32),
    )
    torch.set_num_threads(job.threads)
    with torch.random.fork_rng(devices=[]):
        torch.manual_seed(seed)
        network = Network(windows_uv.shape[1])
        network.scale_uv[:, 0] = data.tensors[0].std(dim=2).median(dim=0).values.clamp(min=1)
        _train(network, data, _held_out(positive), max_epochs, job)
    return network


def _train(
    network: Network, data: torch.utils.data.TensorDataset, held: Bools, max_epochs: int, job: Job
) -> None:
    loss_of = nn.functional.binary_cross_entropy_with_logits
    fitted = torch.from_numpy(np.flatnonzero(~held))
    held_uv, *held_truth = data[torch.from_numpy(np.flatnonzero(held))] if held.any() else data[:]
    optimiser = torch.optim.Adam(network.parameters())
    schedule = torch.optim.lr_scheduler.ReduceLROnPlateau(optimiser, factor=0.5, patience=2)
    best_loss, best_epoch, best_state = math.inf, 0, deepcopy(network.state_dict())
    for epoch in range(max_epochs):
        network.train()
        for rows in torch.split(fitted[torch.randperm(len(fitted))], _BATCH):
            job.report(epoch / max_epochs, "Training the network")
            batch_uv, *truth = data[rows]
            optimiser.zero_grad()
            torch.autograd.backward(loss_of(network(batch_uv), *truth))
            optimiser.step()
        _settle(network, data.tensors[0][fitted[:: -(-len(fitted) // _SETTLING_WINDOWS)]])
        loss = loss_of(network.logits(held_uv), *held_truth).item()
        schedule.step(loss)
        if loss < best_loss - _LEAST_GAIN:
            best_loss, best_epoch, best_state = loss, epoch, deepcopy(network.state_dict())
        elif epoch - best_epoch >= _PATIENCE_EPOCHS:
            break
    network.load_state_dict(best_state)


def _settle(network: Network, windows_uv: torch.Tensor) -> None:
    """Measure the batch norms' statistics again, without dropout.

    Those gathered in training include dropout's noise and lag behind the weights, which makes
    the held-out loss jump about and stops the training too soon.
    """
    network.eval()
    for layer in network.layers:
        if isinstance(layer, nn.BatchNorm1d):
            layer.train()
    with torch.no_grad():
        network(windows_uv)


def _held_out(positive: Bools) -> Bools:
    """A fifth of each class, in two stretches: neighbouring windows share half their samples."""
    held = np.zeros(len(positive), bool)
    for rows in np.flatnonzero(positive), np.flatnonzero(~positive):
        held[rows] = np.arange(len(rows)) * 10 // len(rows) % 5 == 4
    return held


def _convolution(inputs: int, filters: int, kernel: int, dropout: float) -> list[nn.Module]:
    return [
        nn.Conv1d(inputs, filters, kernel, padding="same"),
        nn.ReLU(),
        nn.BatchNorm1d(filters, momentum=1.0),  # only the statistics from `_settle` are kept
        nn.MaxPool1d(2),
        nn.Dropout(dropout),
    ]


def _dense(inputs: int, outputs: int) -> list[nn.Module]:
    # The paper shows these dropouts without their rate; this is that of its first layers.
    return [nn.Linear(inputs, outputs), nn.ReLU(), nn.Dropout(0.3)]
