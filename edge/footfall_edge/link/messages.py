"""The control messages around the packets. docs/protocol.md gives the exchange.

A message is one write, notification or frame. One from the hub whose first byte is 0x20 or more
is packets, end to end.
"""

import hashlib

from ..compat import const

PROTOCOL = const(3)
OPEN_PROTOCOL = const(2)  # what an open hub's challenge names, to say that it does not seal
MAX_BYTES = const(78)  # of a message from the hub: a stride and its contact

SERVICE_UUID = "8f7a0001-5c1e-4b7d-9a43-f007fa115000"
TO_HOST_UUID = "8f7a0002-5c1e-4b7d-9a43-f007fa115000"
TO_HUB_UUID = "8f7a0003-5c1e-4b7d-9a43-f007fa115000"

# Host to hub.
HELLO = const(0x11)
ANSWER = const(0x12)
ASK_INFO = const(0x13)
PING = const(0x14)
ACK = const(0x15)
BLINK = const(0x16)
RAW_FROM = const(0x17)
RAW_AGAIN = const(0x18)
ASK_LOG = const(0x19)
LOG_BLOCKS = const(0x1A)
FREE_LOG = const(0x1B)
NOTE = const(0x1C)
LOG_BLOCKS_FORMAT = "<BII"  # an offset, and a bit for each block that is wanted from it on
FREE_LOG_FORMAT = "<BII"  # boot, and the size of the log that the host has stored
RAW_FORMAT = "<BI"  # a sample's number; RAW_AGAIN adds a map of those missing from it on
PING_FORMAT = "<BH"  # token
ACK_FORMAT = "<BII"  # boot, the number of the first packet still wanted

# Hub to host.
CHALLENGE = const(0x01)
WELCOME = const(0x02)
REFUSED = const(0x03)
INFO = const(0x04)
STATUS = const(0x05)
SAMPLES = const(0x06)
LOG_STATUS = const(0x07)
LOG_DATA = const(0x08)
LOG_STATUS_FORMAT = "<BI8s"  # its size, and the boot and number of its first chunk, which name it
# Token, ticks, boot, the oldest packet's number, bytes held, health, and the battery's millivolts.
STATUS_FORMAT = "<BHIIIHBH"
FIRST_PACKET_BYTE = const(0x20)

# The bits of `health`.
NO_SAMPLES = const(1)
OVERFLOWING = const(2)
STREAMING = const(4)  # to this host
NO_RAW = const(8)
NO_LED = const(16)
HAS_LOG = const(32)  # with something in it that the outbox no longer has
LOG_FULL = const(64)
SHAKEN = const(128)  # within the last second or so

# A hub whose key is this long speaks only sealed. An open one's key has 16 bytes.
SEALING_KEY_BYTES = const(32)
FROM_HOST = const(1)
FROM_HUB = const(2)
FRAGMENT = const(0x80)  # in the first byte of each fragment of a sealed message
SEAL_BYTES = const(9)  # that sealing adds to a message
MAX_NOTIFIED_BYTES = const(88)  # the longest message, sealed

NONCE_BYTES = const(16)
INFO_BYTES = const(17)  # of JSON in each part
RAW_HEADER_BYTES = const(5)
RAW_MAP_BYTES = const(15)
LOG_BLOCK_BYTES = const(60)
LOG_MAP_BLOCKS = const(30)
NOTE_BYTES = const(240)
RAW_KEPT = const(1024)  # samples


def answer(key: bytes, nonce: bytes) -> bytes:
    """HMAC-SHA256, cut to 16 bytes. MicroPython has the hash but no hmac module."""
    padded = key + bytes(64 - len(key))
    inner = hashlib.sha256(bytes(byte ^ 0x36 for byte in padded) + nonce).digest()
    return hashlib.sha256(bytes(byte ^ 0x5C for byte in padded) + inner).digest()[:16]
