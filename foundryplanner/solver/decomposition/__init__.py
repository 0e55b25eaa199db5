"""A lower bound by Dantzig-Wolfe decomposition, in which a column is one alloy's heats over the whole horizon."""
