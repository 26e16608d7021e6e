"""An app for a foot's hub: buzz at a stride that is much shorter than those before it."""

from machine import Pin

from footfall_edge import STRIDE, App, Event

SHORT_STRIDE = 1  # the code of this app's records
buzzer = Pin(15, Pin.OUT)
recent_mm: "list[int]" = []


def on_event(event: Event, hub: App) -> None:
    # A walk's first stride has no time, and is always short.
    if event.kind != STRIDE or event.length_mm is None or event.stride_ms is None:
        return
    usual_mm = sum(recent_mm) // max(1, len(recent_mm))
    if len(recent_mm) >= 3 and event.length_mm < usual_mm * 3 // 4:
        hub.pulse(buzzer, 200)
        hub.send(SHORT_STRIDE, event.length_mm, usual_mm)
    else:
        recent_mm.append(event.length_mm)
        del recent_mm[:-8]
