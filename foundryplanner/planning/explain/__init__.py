"""Why a delivery is late, and what differs between two plans."""
