"""The detector's public face. The stock firmware loads none of it."""
