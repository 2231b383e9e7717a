"""A random forest learnt from one patient."""
