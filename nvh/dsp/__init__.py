"""Signal processing. Nothing here knows of a gearbox or a fault."""
