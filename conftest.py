"""Settings that must be made before any test imports NumPy."""

import os

# The tests already run on every core. A second BLAS thread would only spin while it waits for one.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(variable, "1")
