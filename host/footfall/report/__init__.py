"""The HTML report, and the other figures."""
