"""Packets, and how they reach the host."""
