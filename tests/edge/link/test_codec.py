import binascii
import hashlib
import hmac
import sys
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from footfall.bridge.stream import Reorderer
from footfall.model.decoder import Decoder, expand, split_packets
from footfall.model.records import Run
from footfall_edge import ticks
from footfall_edge.detector.config import Config
from footfall_edge.link import layout, messages, packets
from footfall_edge.link.framing import Deframer, Framer, crc16
from footfall_edge.link.gate import Gate
from footfall_edge.link.outbox import Outbox
from footfall_edge.link.session import Session
from footfall_sim.board.cipher import Cryptolib


def sent(kind, values, outbox=None):
    outbox = outbox or Outbox(bytearray(200))
    for slot, value in enumerate(values):
        outbox.values[slot] = value
    outbox.put(kind)
    return list(split_packets(outbox.drain()))


def framed(message):
    framer = Framer(120)
    return bytes(framer.frame[: framer.encode(message, len(message))])


def deframed(deframer, stream):
    return [bytes(deframer.message[:length]) for byte in stream if (length := deframer.feed(byte))]


@given(st.sampled_from(list(layout.LAYOUTS[layout.VERSION])), st.data())
def test_records_survive_the_codec_and_saturate(kind, data):
    widths = [width for _, width in layout.fields(kind)]
    values = [data.draw(st.integers(-(2 ** min(29, abs(w))), 2 ** min(29, abs(w)))) for w in widths]
    limits = [(1 - 2 ** (-w - 1), 2 ** (-w - 1) - 1) if w < 0 else (0, 2**w - 1) for w in widths]
    decoder, outbox = Decoder(), Outbox(bytearray(200))
    outbox.put(layout.STEP)  # without which its sums are not taken
    *_, record = map(decoder.feed, sent(kind, values, outbox))
    assert record == (
        kind,
        [min(max(value, low), high) for value, (low, high) in zip(values, limits, strict=True)],
    )


def test_the_clock_packet_is_as_the_protocol_describes():
    assert sent(layout.CLOCK, [5, 1000]) == [b"\x69\0\0" + (5 | 1000 << 28).to_bytes(8, "little")]


def test_a_record_with_a_packet_missing_is_dropped_and_the_next_is_read():
    outbox, decoder = Outbox(bytearray(200)), Decoder()
    first, second = sent(layout.STRIDE, [1], outbox), sent(layout.STRIDE, [2], outbox)
    assert [
        record[1][0]
        for packet in first[:2] + first[3:] + second
        if (record := decoder.feed(packet))
    ] == [2]


@given(st.lists(st.binary(max_size=25)))
def test_the_hosts_decoders_survive_any_bytes(junk):
    run, order = Run(Config("left_foot", 100_000)), Reorderer(0)
    for message in junk:
        run.add(message)
        order.add(message)
    assert len(order.take()) <= sum(map(len, junk)) // 6
    assert run.add(*sent(layout.CLOCK, [5, 1000]))[1][1] == 1000


@given(st.integers(0, 2**30 - 1))
def test_small_floats_are_good_to_three_percent(value):
    assert expand(packets.shrink(value)) == pytest.approx(value, rel=0.032)


def test_the_sample_counter_is_unwrapped():
    run = Run(Config("left_foot", 100_000))
    counts = [2**27, 2**28 - 10, 2**28 + 50, 2**28 + 20, 2**29 - 2**21]
    assert [run.add(*sent(layout.CLOCK, [count % 2**28, 0]))[1][0] for count in counts] == counts


@given(st.binary(max_size=600), st.binary(min_size=1, max_size=120))
def test_the_deframer_recovers_at_the_next_good_frame(junk, message):
    deframer = Deframer(120)
    assert deframed(deframer, junk + framed(message))[-1] == message
    assert len(deframer.message) == 122
    assert not set(framed(message)[1:-1]) & {0, 3, 13}


def test_no_single_corrupt_byte_gets_through():
    frame = framed(bytes(range(20)))
    for at in range(1, len(frame) - 1):
        for value in set(range(256)) - {frame[at]}:
            assert not deframed(Deframer(120), frame[:at] + bytes([value]) + frame[at + 1 :])


@given(st.binary(max_size=40), st.binary(min_size=16, max_size=16))
def test_the_crc_and_the_answer_match_the_standard_library(data, key):
    assert crc16(data, len(data)) == binascii.crc_hqx(data, 0xFFFF)
    assert messages.answer(key, data) == hmac.digest(key, data, hashlib.sha256)[:16]


def test_the_outbox_delivers_everything_across_wraps_of_ring_and_sequence():
    outbox, order, taken = Outbox(bytearray(101)), Reorderer(0), []
    for number in range(66_000):
        outbox.values[0] = number
        outbox.put(layout.CONTACT)
        packet = bytearray(outbox.length_at(0))
        outbox.read(0, len(packet), packet, 0)
        order.add(bytes(packet) * 2)
        taken += [int.from_bytes(data[3:], "little") for _, data in order.take()]
        assert outbox.release(order.wanted + 1) == 0  # never sent
        outbox.release(order.wanted)
    assert taken == list(range(66_000))


@pytest.mark.parametrize("key", [None, bytes(16), bytes(32)])
@given(
    st.lists(st.tuples(st.sampled_from([*range(0x10, 0x1E), 0, 0xC0, 255]), st.binary(max_size=19)))
)
def test_the_hubs_session_survives_any_messages(monkeypatch, tmp_path, key, junk):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "machine", SimpleNamespace())
    monkeypatch.setitem(sys.modules, "cryptolib", Cryptolib())
    monkeypatch.setattr(ticks, "now", lambda: 0)
    monkeypatch.setattr(ticks, "since", lambda then: 0)
    from footfall_edge.hub import Hub

    outbox, replies = Outbox(bytearray(100)), []
    outbox.put(layout.CLOCK)
    hub = Hub(
        outbox,
        SimpleNamespace(is_sampling=bool, was_shaken=bool, stamp_soon=bool, raw=None),
        None,
        {},
    )
    hub.blink, hub.log.add_note = bool, lambda *_: None

    def send(length):
        return not replies.append(bytes(hub.message[:length]))

    door = Gate(hub, key, send) if key else Session(hub, send)

    def tell(message):
        door.receive(bytearray(message.ljust(20)), len(message))
        door.poll()

    door.open()
    for kind, rest in junk:
        tell(bytes([kind]) + rest)
    hub.log.close()
    assert outbox.used == packets.RECORD_BYTES[layout.CLOCK]
    assert not key or {reply[0] for reply in replies} <= {messages.CHALLENGE, messages.REFUSED}
    door.open()
    tell(bytes([messages.HELLO]))
    assert replies[-1][0] == (messages.CHALLENGE if key else messages.WELCOME)
