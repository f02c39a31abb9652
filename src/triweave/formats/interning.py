"""Numbering distinct names in compiled code, several times faster than a dict of millions of strings."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from triweave.arrays import Ints
from triweave.formats.fields import Bytes
from triweave.jit import kernel


class Interner:
    """Numbers names from 0 as they first appear. Name i is ``pool[offsets[i]:offsets[i + 1]]``."""

    def __init__(self) -> None:
        self._count = 0
        self._pool: Bytes = np.empty(0, np.uint8)
        self._offsets: Ints = np.zeros(1, np.int64)
        self._slots: Ints = np.empty(0, np.int32)

    def number(self, data: Bytes, starts: Ints, ends: Ints) -> Ints:
        """The number of each name ``data[start:end]``."""
        self._reserve(self._count + len(starts), int(self._offsets[self._count] + (ends - starts).sum()))
        numbers = np.empty(len(starts), np.int64)
        # A writable copy, since read-only data would compile the kernel a second time.
        self._count = _intern(
            data.copy(), starts, ends, self._slots, self._pool, self._offsets, self._count, numbers
        )
        return numbers

    def names(self) -> list[str]:
        """The names, by number."""
        pool = self._pool[: self._offsets[self._count]].tobytes()
        return [
            pool[start:end].decode() for start, end in pairwise(self._offsets[: self._count + 1].tolist())
        ]

    def _reserve(self, names: int, size: int) -> None:
        if size > len(self._pool):
            self._pool = np.append(self._pool, np.empty(size, np.uint8))
        if names < len(self._offsets):
            return
        room = 2 << names.bit_length()
        known = self._offsets[: self._count + 1]
        self._offsets = np.zeros(room // 2, np.int64)
        self._slots = np.full(room, -1, np.int32)
        numbers = np.empty(self._count, np.int64)
        _intern(self._pool, known[:-1], known[1:], self._slots, self._pool, self._offsets, 0, numbers)


@kernel
def _intern(
    data: Bytes, starts: Ints, ends: Ints, slots: Ints, pool: Bytes, offsets: Ints, count: int, numbers: Ints
) -> int:
    """Look each name up in a hash table that is at most half full, adding new ones. Returns the new count."""
    mask = len(slots) - 1
    for name in range(len(starts)):
        start, length = starts[name], ends[name] - starts[name]
        code = 0
        for place in range(length):
            code = (code ^ data[start + place]) * 0x2545F4914F6CDD1D
            code ^= code >> 32
        for probe in range(len(slots)):
            slot = (code + probe) & mask
            known = slots[slot]
            if known < 0:
                for place in range(length):
                    pool[offsets[count] + place] = data[start + place]
                offsets[count + 1] = offsets[count] + length
                slots[slot] = count
                count += 1
                break
            if offsets[known + 1] - offsets[known] == length:
                difference = 0
                for place in range(length):
                    difference |= pool[offsets[known] + place] ^ data[start + place]
                if difference == 0:
                    break
        numbers[name] = slots[slot]
    return count
