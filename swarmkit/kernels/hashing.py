"""A hash table of points with open addressing. A slot is 40 bits of hash above a 24-bit number, or 0 if free."""

from swarmkit.kernels import Array
from swarmkit.kernels.jit import helper, kernel

NUMBER_BITS = 24
_NUMBER, _MINUS_ZERO = 2**NUMBER_BITS - 1, -(2**63)


@helper
def _mixed(value: int) -> int:
    """The finalizer of SplitMix64 (Steele, Lea and Flood 2014), on signed integers."""
    value = (value ^ ((value >> 30) & (2**34 - 1))) * -4658895280553007687
    value = (value ^ ((value >> 27) & (2**37 - 1))) * -7723592293110705685
    return value ^ ((value >> 31) & (2**33 - 1))


@helper
def _slot_of(slots: Array, tag: int) -> int:
    """Where the tag is, or would go."""
    place = tag & (len(slots) - 1)
    while slots[place] != 0 and slots[place] >> NUMBER_BITS != tag:
        place = (place + 1) & (len(slots) - 1)
    return place


@kernel
def claim(
    slots: Array, bits: Array, salt: int, base: int, offered: Array, in_turn: bool, ids: Array, rows: Array
) -> int:
    """Fill in each row's id, which is `base` plus its number. A new row takes its own offer, or `in_turn`, the next.

    Returns how many are new. `rows` gets those from its start, and the others from its end.
    """
    used, key = 0, _mixed(salt + 1)
    for i in range(len(bits)):
        # A sum, and no chain, so that the processor mixes several variables at once.
        total = 0
        for d in range(bits.shape[1]):
            total += _mixed((0 if bits[i, d] == _MINUS_ZERO else bits[i, d]) ^ (key * (2 * d + 1)))
        ids[i] = _mixed(total) >> NUMBER_BITS
    # In a loop of their own, several look-ups can wait for memory at once.
    for i in range(len(bits)):
        tag = ids[i]
        place = _slot_of(slots, tag)
        if slots[place] == 0:
            slots[place] = (tag << NUMBER_BITS) | (offered[used if in_turn else i] - base + 1)
            rows[used], used = i, used + 1
        else:
            rows[len(bits) - 1 - (i - used)] = i
        ids[i] = (slots[place] & _NUMBER) - 1 + base
    return used


@kernel
def rehash(slots: Array, larger: Array) -> None:
    for entry in slots:
        if entry != 0:
            larger[_slot_of(larger, entry >> NUMBER_BITS)] = entry
