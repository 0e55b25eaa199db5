"""The pinned HiGHS, as python-mip binds it. Importing this raises ImportError if the library does not load."""

import os
import sys
from pathlib import Path

import highsbox  # type: ignore[import-untyped]

__all__ = ["ffi", "highslib"]

# Left to itself, python-mip takes highspy if that is installed too, whose C interface it cannot always load.
_FILE = {"win32": "bin/highs.dll", "darwin": "lib/libhighs.dylib"}.get(sys.platform, "lib/libhighs.so")
os.environ.setdefault("PMIP_HIGHS_LIBRARY", str(Path(highsbox.highs_dist_dir(), _FILE)))

from mip.highs import ffi, highslib  # noqa: E402
