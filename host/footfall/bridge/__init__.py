"""From hubs to a capture file, and from that to the analysis."""
