"""Charts. Only `charts` loads pyqtgraph, and only when the first one is shown."""
