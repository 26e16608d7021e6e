"""Sealed messages, cut into fragments that fit the MTU. For hub and host; no I/O.

A sealed message is the low byte of its count, its ciphertext and its tag. Each fragment begins with
a byte that has its index, whether it is the last, and the next three bits of the count. A message
is accepted only if its count is higher than any before, so none can be replayed.
"""

from ..compat import Port, const
from . import messages
from .outbox import copy

_LAST = const(0x40)
_COUNT_MASK = const(0x7FF)


def proof(key: bytes, nonces: bytes) -> bytes:
    """What the host sends to show that it has the key. `nonces` are the host's, then the hub's."""
    return messages.answer(key, b"footfall 3 proof" + nonces)


def connection_key(key: bytes, nonces: bytes) -> bytes:
    return messages.answer(key, b"footfall 3 key" + nonces)


class Sealing:
    """`cipher` has the `nonce`, `seal` and `open` of `Ccm`, and the key of this connection."""

    def __init__(self, cipher: Port, sender: int) -> None:
        self._cipher, self._sender = cipher, sender
        self.message = bytearray(messages.MAX_BYTES + messages.SEAL_BYTES)  # the last one opened
        self._outgoing = bytearray(messages.MAX_BYTES + messages.SEAL_BYTES)
        self._sent = self._received = 0  # the counts of the last messages
        self._length = self._taken = self._index = 0  # of the outgoing one
        self._gathered = self._expected = 0  # bytes of the incoming one, and its next fragment

    def is_busy(self) -> bool:
        return self._taken < self._length

    def seal(self, message: Port, length: int) -> None:
        self._sent += 1
        self._set_nonce(self._sender, self._sent)
        self._outgoing[0] = self._sent & 255
        copy(self._outgoing, message, 1, 0, length)
        self._cipher.seal(self._outgoing, 1, length)
        self._length, self._taken, self._index = length + messages.SEAL_BYTES, 0, 0

    def write_fragment(self, out: bytearray, room: int) -> int:
        """Return its length. Once it has gone, call `fragment_sent`."""
        count = min(room - 1, self._length - self._taken)
        is_last = self._taken + count == self._length
        out[0] = messages.FRAGMENT | _LAST * is_last | (self._sent >> 8 & 7) << 3 | self._index
        copy(out, self._outgoing, 1, self._taken, count)
        return 1 + count

    def fragment_sent(self, length: int) -> None:
        self._taken += length - 1
        self._index += 1

    def take_fragment(self, data: Port, length: int) -> int:
        """The length of the sound, new message that this completes, or 0."""
        index, message = data[0] & 7, self.message
        if not index:
            self._gathered = self._expected = 0
        if index != self._expected or self._gathered + length - 1 > len(message):
            return 0  # doubled, or one before it was lost
        copy(message, data, self._gathered, 1, length - 1)
        self._gathered += length - 1
        self._expected += 1
        if not data[0] & _LAST:
            return 0
        length, self._expected = self._gathered - messages.SEAL_BYTES, -1
        low_bits = (data[0] >> 3 & 7) << 8 | message[0]
        count = self._received + 1 + ((low_bits - self._received - 1) & _COUNT_MASK)
        self._set_nonce(messages.FROM_HOST + messages.FROM_HUB - self._sender, count)
        if length < 1 or not self._cipher.open(message, 1, length):
            return 0
        self._received = count
        for i in range(length):
            message[i] = message[i + 1]
        return length

    def _set_nonce(self, sender: int, count: int) -> None:
        nonce = self._cipher.nonce
        nonce[0] = sender
        for i in range(4):
            nonce[1 + i] = count >> 8 * i & 255
