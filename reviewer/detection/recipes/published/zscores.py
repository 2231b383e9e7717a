"""Z-scores of each feature within each channel of one recording."""

import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from reviewer.features.shape import quotient
from reviewer.features.windows import Windows

_IN_MEMORY_BYTES = 64 * 2**20  # a day and a half of the published features


def z_scored(tables: Iterable[Windows]) -> Iterator[Windows]:
    """All the tables of a recording, scaled by its usable windows. Other windows become 0.

    Nothing can be scaled until the last table is known, so long recordings wait on the disk.
    """
    with tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES) as waiting:
        emptied = []
        sums = np.zeros(())
        for table in tables:
            usable = np.broadcast_to(table.usable[..., None], table.values.shape)
            values = np.where(usable, table.values, 0).astype(float)
            sums = sums + np.stack([usable.sum(0), values.sum(0), (values**2).sum(0)])
            np.save(waiting, table.values)
            emptied.append(replace(table, values=np.empty(0)))
        if not emptied:
            return
        mean = quotient(sums[1], sums[0])
        variance = quotient(sums[2], sums[0]) - mean**2
        # What rounding leaves of a constant's variance must not be blown up to 1.
        deviation = np.sqrt(np.where(variance > 1e-12 * mean**2, variance, 0))
        waiting.seek(0)
        for table in emptied:
            scores = quotient(np.load(waiting) - mean, deviation)
            values = np.where(table.usable[..., None], scores, 0)
            yield replace(table, values=values.astype(np.float32))
