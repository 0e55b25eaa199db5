"""The planning methods, behind one `solve`."""
