"""Measures of a signal's shape, each along the last axis. A flat signal gives zeros."""

import numpy as np

from reviewer.support.arrays import Floats


def quotient(top: Floats, bottom: Floats) -> Floats:
    """`top / bottom`, and 0 where there is nothing to divide by."""
    result: Floats = top / np.where(bottom > 0, bottom, np.inf)
    return result


def moments(values: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Mean, standard deviation, skewness and Fisher's kurtosis, without a correction for bias."""
    mean = values.mean(axis=-1)
    centred = values - mean[..., None]
    squared = centred * centred
    variance = squared.mean(axis=-1)
    skewness = quotient((squared * centred).mean(axis=-1), variance**1.5)
    kurtosis = quotient((squared * squared).mean(axis=-1) - 3 * variance**2, variance**2)
    return mean, np.sqrt(variance), skewness, kurtosis


def hjorth(values: Floats) -> tuple[Floats, Floats, Floats]:
    """Activity, mobility in radians a sample, and complexity."""
    activity, slope, curve = (np.diff(values, order).var(axis=-1) for order in range(3))
    mobility = np.sqrt(quotient(slope, activity))
    return activity, mobility, quotient(np.sqrt(quotient(curve, slope)), mobility)


def entropy(power: Floats) -> Floats:
    """Shannon's entropy, in nats, of how the power is shared out."""
    share = quotient(power, power.sum(axis=-1, keepdims=True))
    nats: Floats = -(share * np.log(np.where(share > 0, share, 1))).sum(axis=-1)
    return nats
