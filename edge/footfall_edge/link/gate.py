"""Let only a central that has the key through to the session, and seal all that follows."""

import os

from .. import ticks
from ..compat import Port, const
from . import messages
from .session import Session

_ANSWER_MS = const(25_000)  # a slow computer takes 20 s to connect and discover


class Gate:
    """`send(length)` notifies the start of `hub.message`, and says whether it went."""

    def __init__(self, hub: Port, key: bytes, send: Port) -> None:
        self.session = Session(hub, self._send_message)
        self.room = 20  # bytes in one notification
        self._hub, self._key, self._send = hub, key, send
        self._seals = len(key) == messages.SEALING_KEY_BYTES
        self._sealing: Port = None
        self._is_waiting = False  # for the central's answer
        if self._seals:  # loaded now, while the heap has room
            import cryptolib

            from . import ccm, sealing

            self._modules: Port = cryptolib, ccm, sealing

    def open(self) -> None:
        self.close()
        self._is_waiting, self._opened_at = True, ticks.now()
        self._nonce, self._hello = os.urandom(messages.NONCE_BYTES), b""

    def close(self) -> None:
        self._is_waiting, self._sealing = False, None
        self.session.close()

    def is_open(self) -> bool:
        """False once the central has been refused, or has been silent for too long."""
        if self._is_waiting:
            return ticks.since(self._opened_at) < _ANSWER_MS
        return self.session.is_open()

    def receive(self, data: bytearray, length: int) -> None:
        if not length:
            return
        if self._is_waiting:
            self._challenge(data, length)
        elif not self._seals:
            self.session.receive(data, length)
        elif self._sealing and data[0] == messages.ANSWER:
            self.session.welcome()  # the host answers again if our welcome was lost
        elif self._sealing and data[0] & messages.FRAGMENT:
            self._send_fragments()  # so that there is room for a reply
            self.session.receive(self._sealing.message, self._sealing.take_fragment(data, length))

    def poll(self) -> None:
        self.session.room = (
            messages.MAX_BYTES if self._seals else min(self.room, messages.MAX_BYTES)
        )
        self.session.samples_room = 2 * (self.room - 1) - messages.SEAL_BYTES  # two fragments
        if self._send_fragments():
            self.session.poll()

    def _challenge(self, data: bytearray, length: int) -> None:
        out = self._hub.message
        if data[0] == messages.HELLO:
            self._hello = bytes(data[1:length])
            out[0], out[1] = messages.CHALLENGE, messages.OPEN_PROTOCOL + self._seals
            out[2 : 2 + messages.NONCE_BYTES] = self._nonce
            self._send(2 + messages.NONCE_BYTES)
        elif data[0] == messages.ANSWER:
            self._is_waiting, nonces = False, self._hello + self._nonce
            if self._seals:
                expected = self._modules[2].proof(self._key, nonces)
            else:
                expected = messages.answer(self._key, self._nonce)
            difference = length ^ 17
            for i in range(16):  # every byte, so that the time taken gives nothing away
                difference |= data[1 + i] ^ expected[i]
            if difference:
                out[0] = messages.REFUSED
                self._send(1)
            else:
                self._admit(nonces)

    def _admit(self, nonces: bytes) -> None:
        if self._seals:
            cryptolib, ccm, sealing = self._modules
            key = sealing.connection_key(self._key, nonces)
            cipher = ccm.Ccm(cryptolib, key, bytes((messages.PROTOCOL,)))
            self._sealing = sealing.Sealing(cipher, messages.FROM_HUB)
        self.session.open()
        self.session.welcome()

    def _send_message(self, length: int) -> bool:
        if not self._seals:
            return self._send(length)
        if not self._sealing or self._sealing.is_busy():
            return False
        self._sealing.seal(self._hub.message, length)
        self._send_fragments()
        return True

    def _send_fragments(self) -> bool:
        """Send a sealed message's fragments, and say whether all have gone.

        Those that the radio has no room for wait for the next poll.
        """
        sealing = self._sealing
        while sealing and sealing.is_busy():
            length = sealing.write_fragment(self._hub.message, self.room)
            if not self._send(length):
                return False
            sealing.fragment_sent(length)
        return True
