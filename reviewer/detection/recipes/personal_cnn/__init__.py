"""A convolutional network learnt from one patient."""
