"""From records, poses and markers to tables. Each method is a function on arrays."""
