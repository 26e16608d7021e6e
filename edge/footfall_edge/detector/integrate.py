"""Pre-integrate rotation, velocity and travel from a rest, in the sensor's frame at that rest.

The rest's own accelerometer reading is subtracted throughout; the host, which is sent that reading,
levels the result and removes the drift. Velocity is a sum of accelerations over frames. Travel is
a sum of velocities, shifted right by `travel_shift`.

Bounds: a frame's vectors are shorter than 56,756, gravity than 7,094, and the quaternion's top bits
stay within 2 % of 2**14. So by Cauchy-Schwarz every sum of products below stays under 2**30. Within
MAX_FRAMES, velocity stays under 2**28 and travel under 2**30.
"""

from ..compat import const, micropython, ptr32, words
from .config import Config, rotation_step

MAX_FRAMES = const(2000)
MAX_MS = const(5000)
_TICK_MS = const(30)
_MAX_SHOCK = const(1 << 25)

_RING_MASK = const(0)
STEP = const(1)
_TRAVEL_SHIFT = const(2)
GRAVITY = const(3)  # x, y, z
_CARRY = const(6)  # x, y, z: half-angle in Q31 that the next frame owes
_LAST_ACC = const(9)  # x, y, z
ROTATION = const(12)  # w, x, y, z in Q28
VELOCITY = const(16)  # x, y, z
TRAVEL = const(19)  # x, y, z
_WAIT = const(22)
_FRAMES = const(23)
APEX = const(24)  # the greatest height, in 32 units of travel
APEX_AT = const(25)
SHOCK = const(26)  # sum of squared change of acceleration, in (g / 32)**2
SHOCK_MOMENT = const(27)  # sum of SHOCK / 128: over SHOCK, it gives how long ago its centroid was
JOLT = const(28)  # the largest single change
JOLT_AT = const(29)
_TICK_FRAMES = const(30)


def travel_shift(rate_mhz: int) -> int:
    """The shift that makes one unit of travel 20 to 40 micrometres at any rate."""
    shift = 2
    while 10_000_000 << shift < (rate_mhz // 100) ** 2 * 400:
        shift += 1
    return shift


def integrate_state(config: Config, ring_mask: int) -> ptr32:
    state = words(31)
    state[_RING_MASK] = ring_mask
    state[STEP] = rotation_step(config.rate_mhz)
    state[_TRAVEL_SHIFT] = travel_shift(config.rate_mhz)
    state[_TICK_FRAMES] = config.frames(_TICK_MS)
    return state


@micropython.viper
def restart_integration(state: ptr32, motion: ptr32, frame: int, rest: ptr32):
    """Begin at this frame, with the mean motion around it in `rest`."""
    for slot in range(ROTATION, JOLT_AT + 1):
        state[slot] = 0
    state[ROTATION] = 1 << 28
    for i in range(3):
        state[GRAVITY + i] = rest[3 + i]
        state[_CARRY + i] = motion[frame * 6 + i] * state[STEP]
        state[_LAST_ACC + i] = motion[frame * 6 + 3 + i]


@micropython.viper
def integrate(state: ptr32, motion: ptr32, start: int, stop: int):
    shift = state[_TRAVEL_SHIFT]
    qw = state[ROTATION] >> 14
    qx = state[ROTATION + 1] >> 14
    qy = state[ROTATION + 2] >> 14
    qz = state[ROTATION + 3] >> 14
    for n in range(start, stop):
        k = (n & state[_RING_MASK]) * 6
        state[_FRAMES] = state[_FRAMES] + 1

        # Half-angles in Q16 by the trapezoid rule, which keeps rotation in step with acceleration.
        part = motion[k] * state[STEP]
        x = state[_CARRY] + part
        state[_CARRY] = (x & 32767) + part
        x >>= 15
        part = motion[k + 1] * state[STEP]
        y = state[_CARRY + 1] + part
        state[_CARRY + 1] = (y & 32767) + part
        y >>= 15
        part = motion[k + 2] * state[STEP]
        z = state[_CARRY + 2] + part
        state[_CARRY + 2] = (z & 32767) + part
        z >>= 15

        state[ROTATION] = state[ROTATION] - ((qx * x + qy * y + qz * z) >> 2)
        state[ROTATION + 1] = state[ROTATION + 1] + ((qw * x + qy * z - qz * y) >> 2)
        state[ROTATION + 2] = state[ROTATION + 2] + ((qw * y + qz * x - qx * z) >> 2)
        state[ROTATION + 3] = state[ROTATION + 3] + ((qw * z + qx * y - qy * x) >> 2)
        qw = state[ROTATION] >> 14
        qx = state[ROTATION + 1] >> 14
        qy = state[ROTATION + 2] >> 14
        qz = state[ROTATION + 3] >> 14

        # Each step lengthens the quaternion by half its square, so one that is large (1/32 rad)
        # is made good at once, and small ones once a tick.
        wait = state[_WAIT]
        state[_WAIT] = wait - 1
        if not wait or ((x + 2048) | (y + 2048) | (z + 2048)) >> 12:
            excess = (qw * qw + qx * qx + qy * qy + qz * qz - (1 << 28)) >> 15
            state[ROTATION] = state[ROTATION] - qw * excess
            state[ROTATION + 1] = state[ROTATION + 1] - qx * excess
            state[ROTATION + 2] = state[ROTATION + 2] - qy * excess
            state[ROTATION + 3] = state[ROTATION + 3] - qz * excess
            qw = state[ROTATION] >> 14
            qx = state[ROTATION + 1] >> 14
            qy = state[ROTATION + 2] >> 14
            qz = state[ROTATION + 3] >> 14

        x = motion[k + 3]
        y = motion[k + 4]
        z = motion[k + 5]
        tx = (x - state[_LAST_ACC]) >> 6
        ty = (y - state[_LAST_ACC + 1]) >> 6
        tz = (z - state[_LAST_ACC + 2]) >> 6
        state[_LAST_ACC] = x
        state[_LAST_ACC + 1] = y
        state[_LAST_ACC + 2] = z
        jolt = tx * tx + ty * ty + tz * tz
        if jolt > state[JOLT]:
            state[JOLT] = jolt
            state[JOLT_AT] = state[_FRAMES]
        if state[SHOCK] < _MAX_SHOCK:
            state[SHOCK] = state[SHOCK] + jolt
        state[SHOCK_MOMENT] = state[SHOCK_MOMENT] + (state[SHOCK] >> 7)

        # Rotate the acceleration: a + 2 w (q x a) + 2 q x (q x a).
        tx = (qy * z - qz * y) >> 14
        ty = (qz * x - qx * z) >> 14
        tz = (qx * y - qy * x) >> 14
        x += ((qw * tx + qy * tz - qz * ty) >> 13) - state[GRAVITY]
        y += ((qw * ty + qz * tx - qx * tz) >> 13) - state[GRAVITY + 1]
        z += ((qw * tz + qx * ty - qy * tx) >> 13) - state[GRAVITY + 2]

        x += state[VELOCITY]
        y += state[VELOCITY + 1]
        z += state[VELOCITY + 2]
        state[VELOCITY] = x
        state[VELOCITY + 1] = y
        state[VELOCITY + 2] = z
        state[TRAVEL] = state[TRAVEL] + (x >> shift)
        state[TRAVEL + 1] = state[TRAVEL + 1] + (y >> shift)
        state[TRAVEL + 2] = state[TRAVEL + 2] + (z >> shift)

        if not wait:
            state[_WAIT] = state[_TICK_FRAMES] - 1
            x = state[TRAVEL] >> 5
            y = state[TRAVEL + 1] >> 5
            z = state[TRAVEL + 2] >> 5
            if not ((x + 32768) | (y + 32768) | (z + 32768)) >> 16:  # within about 30 m
                x = (x * state[GRAVITY] + y * state[GRAVITY + 1] + z * state[GRAVITY + 2]) >> 11
                if x > state[APEX]:
                    state[APEX] = x
                    state[APEX_AT] = state[_FRAMES]
