"""Dynamic programming for one furnace that melts one heat a day. It packs exactly, so it proves the optimum."""
