"""FoundryPlanner: heat planning for small make-to-order foundries. The public API is `foundryplanner.api`."""

from foundryplanner.cpp_runtime import load_cpp_runtime

__version__ = "3.0.0"

load_cpp_runtime()  # here, as every process that may load a solver comes by
