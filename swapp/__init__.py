"""The web app and the command line. Nothing here is public."""

import os

# The matrices are small. Extra BLAS threads only spin, taking the cores from other tabs and from the browser.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
