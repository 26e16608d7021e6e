"""Build the firmware for a board, and put it there."""
