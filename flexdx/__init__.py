"""The FlexDx site, its background jobs and its command line."""

import os

# Jobs already run in parallel, and their matrices are small: BLAS's own threads only contend
# with them. This has to be set before NumPy is first imported.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
