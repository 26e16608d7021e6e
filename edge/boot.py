# Footfall's boot.py. A watchdog cannot be stopped, and it outlives the soft reset with which
# mpremote begins, so something must feed it while the board sits at the REPL.
from footfall_edge import watchdog

watchdog.feed_in_background()
