"""Four classical classifiers on 1 s epochs of one channel."""
