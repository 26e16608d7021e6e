"""Who gets through to the real firmware, and what can be heard or forged on the simulated air."""

import asyncio
import math
import random
import struct
from contextlib import closing

import pytest
from cryptography.hazmat.primitives.ciphers.aead import AESCCM

from footfall.bridge.channel import Channel, Interrupted
from footfall.bridge.greeting import Status, greet
from footfall.bridge.over_bluetooth import Bluetooth
from footfall.capture.database import Capture
from footfall.errors import LinkError
from footfall_edge.link import messages
from footfall_sim import Walk, Walker
from footfall_sim.board import wire
from footfall_sim.links.bleak_backend import backends
from footfall_sim.links.faults import Faults
from footfall_sim.session.setup import Setup
from footfall_sim.session.virtual_time import VirtualLoop

NAME = "left_foot-sim"
PING = struct.pack(messages.PING_FORMAT, messages.PING, 1)
NONCE = b"\2\1" + bytes(11)  # of a hub's first message


def with_a_hub(walker, job):
    async def prepared(bench):
        await asyncio.sleep(8)  # so that the outbox holds strides
        bluetooth, clock = Bluetooth(*backends(bench.air)), asyncio.get_running_loop().time
        await job(lambda: bluetooth.channel(NAME, clock, False), bench.keys)

    Setup({"left_foot": walker}, "ble").run(prepared)


async def reply(channel, message):
    await channel.send(message)
    return (await channel.receive(1))[0][1]


async def status(connect, keys):
    async with connect() as channel:
        await greet(channel, keys)
        return Status.parse(
            await reply(channel, struct.pack(messages.PING_FORMAT, messages.PING, 1))
        )


def test_a_stranger_gets_nothing_releases_nothing_and_is_dropped(walker):
    async def job(connect, keys):
        boot, noise, heard = (await status(connect, keys)).boot, random.Random(0), []
        began = asyncio.get_running_loop().time()

        async def pester(channel):
            while True:
                await channel.send(struct.pack(messages.ACK_FORMAT, messages.ACK, boot, 3))
                await channel.send(
                    bytes([noise.choice([messages.ASK_INFO, messages.PING, 0x20])])
                    + noise.randbytes(noise.randrange(19))
                )
                heard.extend(await channel.receive(0.1))

        with pytest.raises(Interrupted):
            async with connect() as channel:
                await pester(channel)
        assert asyncio.get_running_loop().time() - began < 28
        assert not heard
        assert (await status(connect, keys)).oldest == 0

    with_a_hub(walker, job)


@pytest.mark.parametrize("key", [bytes(16), bytes(32)])
def test_a_host_with_the_wrong_key_is_refused(walker, key):
    async def job(connect, keys):
        with pytest.raises(LinkError, match="refuses this computer's key"):
            await status(connect, {NAME: key})

    with_a_hub(walker, job)


@pytest.mark.parametrize("protocol", [2, 3])
def test_a_hub_without_the_key_is_never_believed(protocol):
    """It welcomes anyone, in the clear and under a key of its own."""

    async def job():
        async def answer(message):
            if message[0] == messages.HELLO:
                channel.deliver(bytes([messages.CHALLENGE, protocol]) + bytes(16))
            elif message[0] == messages.ANSWER:
                channel.deliver(bytes([messages.WELCOME, protocol]))
                channel.deliver(b"\xc0\1" + AESCCM(bytes(16), 8).encrypt(NONCE, b"\2\3", b"\3"))

        channel = Channel(answer, lambda: 0)
        channel.name = NAME
        await greet(channel, {NAME: bytes(range(32))})

    refusal = (LinkError, "deployed sealed") if protocol == 2 else (Interrupted, "not proved")
    with (
        asyncio.Runner(loop_factory=lambda: VirtualLoop(math.inf)) as runner,
        pytest.raises(refusal[0], match=refusal[1]),
    ):
        runner.run(job())


def tapped(channel):
    """The list to which its writes are added."""
    written, write = [], channel.write

    async def tap(message):
        written.append(message)
        await write(message)

    channel.write = tap
    return written


def test_a_changed_or_replayed_message_is_ignored(walker):
    async def job(connect, keys):
        async with connect() as channel:
            await greet(channel, keys)
            write, written = channel.write, tapped(channel)
            assert Status.parse(await reply(channel, PING))
            await write(written[-1])
            assert not await channel.receive(1)

            channel.write = lambda message: asyncio.sleep(0, written.append(message))
            await channel.send(PING)
            for at in range(1, len(held_back := written[-1])):
                await write(held_back[:at] + bytes([held_back[at] ^ 4]) + held_back[at + 1 :])
                assert not await channel.receive(0.2)
            await write(held_back)
            assert Status.parse((await channel.receive(1))[0][1])

    with_a_hub(walker, job)


def test_the_host_takes_each_of_the_hubs_messages_once_and_none_that_was_changed(walker):
    async def job(connect, keys):
        async with connect() as channel:
            await greet(channel, keys)
            await channel.receive(1)
            deliver, heard = channel.deliver, []
            channel.deliver = heard.append
            await channel.send(PING)
            await asyncio.sleep(0.5)
            (message,) = heard
            for attempt in (message[:5] + bytes([message[5] ^ 1]) + message[6:], message, message):
                deliver(attempt)
            assert [m[0] for _, m in await channel.receive(0.1)] == [messages.STATUS]

    with_a_hub(walker, job)


def test_a_replayed_connection_is_refused_and_frees_nothing(walker):
    async def job(connect, keys):
        async with connect() as channel:
            written = tapped(channel)
            boot = (await greet(channel, keys))["boot"]
            channel.write = lambda message: asyncio.sleep(0, written.append(message))
            await channel.send(struct.pack(messages.ACK_FORMAT, messages.ACK, boot, 3))
        async with connect() as channel:
            for message in written:
                await channel.write(message)
            await asyncio.sleep(0.12)
            heard = [message[0] for _, message in await channel.receive(1)]
            assert heard == [messages.CHALLENGE, messages.REFUSED]
        assert (await status(connect, keys)).oldest == 0

    with_a_hub(walker, job)


@pytest.mark.parametrize("is_open", [False, True])
def test_only_an_open_link_shows_its_packets_and_a_sealed_stride_takes_110_bytes(tmp_path, is_open):
    on_air, told = [], []

    async def job(bench):
        radio = bench.hubs["left_foot"].links[0]
        pass_on = radio.from_board

        def overhear(kind, payload):
            on_air.extend([payload[1:]] * (kind == wire.NOTIFY and 6 < loop.time() < 22))
            pass_on(kind, payload)

        radio.from_board, loop = overhear, asyncio.get_running_loop()
        await bench.record(bench.recorder(tmp_path / "c.db"), told.append)

    settings = {"left_foot": {"plain_link": is_open}}
    Setup({"left_foot": Walker((Walk(30),))}, "ble", Faults(mtu=23), settings=settings).run(job)
    with closing(Capture(tmp_path / "c.db")) as capture:
        stored = [packet for _, packet in capture.packets(capture.boots()[0])]
    assert any(packet in b"".join(on_air) for packet in stored) == is_open
    assert any("link is open" in event.values.get("detail", "") for event in told) == is_open
    # Statuses come with time and not with strides. Sealed, each is a full fragment and a short one.
    statuses = sum(len(m) == 11 and m[0] & 0xC7 == 0xC1 for m in on_air)
    assert is_open or (sum(map(len, on_air)) - 31 * statuses) / (16 / 1.09) <= 110


def test_a_hub_of_protocol_1_is_told_to_be_deployed_again():
    async def job():
        async def answer(_):
            channel.deliver(bytes([messages.WELCOME, 1]))

        channel = Channel(answer, lambda: 0)
        await greet(channel, {})

    with pytest.raises(LinkError, match="deploy again"):
        asyncio.run(job())
