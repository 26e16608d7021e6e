"""A walker whose every movement is known, and what sensors on it would record."""
