"""Open a conversation: prove the key, and learn which hub this is."""

import asyncio
import json
import secrets
import struct
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from footfall.errors import LinkError
from footfall_edge.boards import BOARDS
from footfall_edge.detector.config import Config
from footfall_edge.link import messages, sealing

from .channel import Channel, Interrupted
from .keys import key_file

_STATUS_BYTES = struct.calcsize(messages.STATUS_FORMAT)
_TRIES = 40
_RETRY_S = 0.25
_FAULT = b"Footfall cannot start: "
_SET_UP_ELSEWHERE = "it was set up on another computer, and must be set up again on this one"
T = TypeVar("T")


@dataclass(frozen=True)
class Status:
    token: int
    ticks_ms: int
    boot: int
    oldest: int
    held_bytes: int
    health: int
    battery_mv: int  # 0 where it is not measured

    @classmethod
    def parse(cls, message: bytes) -> "Status | None":
        if message[0] != messages.STATUS or len(message) < _STATUS_BYTES:
            return None
        return cls(*struct.unpack_from(messages.STATUS_FORMAT, message)[1:])


async def greet(channel: Channel, keys: Mapping[str, bytes]) -> dict[str, Any]:
    """Return the hub's settings."""
    nonce, channel.is_rationed = secrets.token_bytes(messages.NONCE_BYTES), bool(channel.name)
    reply = await _ask(channel, bytes([messages.HELLO]) + nonce, _first_reply)
    if channel.name:
        reply = await _prove_key(channel, keys, nonce, reply)
    channel.protocol = reply[1]

    parts: dict[int, bytes] = {}

    def collect(message: bytes) -> bytes | None:
        if message[0] != messages.INFO or len(message) < 4:
            return None
        parts[message[1]] = message[3:]
        wanted = range(message[2])
        return b"".join(parts[i] for i in wanted) if all(i in parts for i in wanted) else None

    text = await _ask(channel, bytes([messages.ASK_INFO]), collect)
    try:
        settings = json.loads(text)
        Config(**settings["detector"])
        if not (isinstance(settings["name"], str) and 0 <= settings["boot"] < 2**30):
            raise ValueError("no name or boot")
    except (ValueError, KeyError, TypeError) as error:
        raise Interrupted(f"the hub's settings make no sense: {error}") from error
    if channel.is_sealed and settings["name"] != channel.name:
        raise LinkError(f"{channel.name} says that it is {settings['name']}")
    channel.is_rationed &= BOARDS.get(settings.get("board"), {}).get("stack") == "btstack"
    link = "sealed" if channel.is_sealed else "open" if channel.name else "cable"
    return settings | {"protocol": channel.protocol, "link": link}


async def _prove_key(
    channel: Channel, keys: Mapping[str, bytes], nonce: bytes, reply: bytes
) -> bytes:
    """Return the welcome. It is the key that says whether the link is sealed, and never the hub."""
    if (key := keys.get(channel.name)) is None:
        raise LinkError(
            f"there is no key for {channel.name} in {key_file()}. Copy that file from the "
            "computer that deployed it, or plug the hub in and give its port: a cable needs no key",
            _SET_UP_ELSEWHERE,
        )
    offers_seal = reply[0] == messages.CHALLENGE and reply[1] > messages.OPEN_PROTOCOL
    if len(key) != messages.SEALING_KEY_BYTES:
        proof = messages.answer(key, reply[2:])
    elif offers_seal:
        proof = sealing.proof(key, nonce + reply[2:])
        channel.seal(sealing.connection_key(key, nonce + reply[2:]))
    else:
        raise LinkError(
            f"{channel.name} was deployed sealed, but what answers to that name offers an open "
            "link. It may be an impostor. If it was deployed anew elsewhere, copy that key file",
            _SET_UP_ELSEWHERE,
        )

    def verdict(message: bytes) -> bytes | None:
        is_welcome = message[0] == messages.WELCOME and len(message) == 2
        return message if is_welcome or message[0] == messages.REFUSED else None

    reply = await _ask(channel, bytes([messages.ANSWER]) + proof, verdict)
    if reply[0] == messages.REFUSED:
        raise LinkError(
            f"{channel.name} refuses this computer's key. Plug it in and give its port, as a cable "
            "needs no key. For a new key, run footfall deploy again, which keeps its log",
            _SET_UP_ELSEWHERE,
        )
    return reply


async def ask_status(channel: Channel) -> Status:
    return await _ask(channel, struct.pack(messages.PING_FORMAT, messages.PING, 0), Status.parse)


async def blink(channel: Channel) -> None:
    """On a hub that has been greeted."""
    for _ in range(2):  # either may be lost
        await channel.send(bytes([messages.BLINK]))
        status = await ask_status(channel)
    if status.health & messages.NO_LED:
        raise LinkError("this hub has no LED that it can use: deploy it with --led-pin")


def _first_reply(message: bytes) -> bytes | None:
    if (message[0], len(message)) not in ((messages.CHALLENGE, 18), (messages.WELCOME, 2)):
        return None
    if message[1] > messages.PROTOCOL:
        raise LinkError(f"the hub speaks protocol {message[1]}, which needs a later Footfall")
    if message[1] < messages.OPEN_PROTOCOL:
        raise LinkError("the hub's firmware is too old for this Footfall: deploy again")
    return message


async def _ask(channel: Channel, question: bytes, accept: Callable[[bytes], T | None]) -> T:
    loop = asyncio.get_running_loop()
    for _ in range(_TRIES):
        await (channel.send if channel.protocol else channel.write)(question)
        deadline = loop.time() + _RETRY_S
        while (left := deadline - loop.time()) > 1e-6:
            for _, message in await channel.receive(left):
                if (found := accept(message)) is not None:
                    return found
                if message[0] == messages.INFO:  # to ask again now could bring all of it twice
                    deadline = loop.time() + _RETRY_S
    if _FAULT in channel.text:
        fault = channel.text.partition(_FAULT)[2].splitlines()[0].decode(errors="replace")
        raise LinkError(f"the hub cannot start: {fault}")
    if channel.is_sealed and not channel.protocol:
        raise Interrupted("it has not proved that it has the key")
    raise Interrupted("no answer: is Footfall deployed on it? If it sits at the REPL, reset it")
