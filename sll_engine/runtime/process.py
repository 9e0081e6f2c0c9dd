"""Whether this process is the app's or the command's own. In any other, the engine is a guest."""

from __future__ import annotations

LARGE_BLOCK_BYTES = 31 << 20  # just under the most that glibc's mmap threshold will rise to

_is_ours = False


def claim_process() -> None:
    """Allow what a library must not do: start a compiler that outlives it, and tune malloc."""
    global _is_ours
    if not _is_ours:
        _is_ours = True
        # Once it has freed a block this large, glibc reuses smaller ones instead of mapping each
        # afresh. That more than halves the time to read a large table in a new process.
        bytes(LARGE_BLOCK_BYTES)


def is_our_process() -> bool:
    return _is_ours
