"""From files as vendors export and people save them, to samples in known units."""
