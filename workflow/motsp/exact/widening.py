"""Proofs by sweeps that keep ever more labels, until one has had room for all."""

from collections.abc import Callable, Iterator

from motsp.budget import Budget
from motsp.exact.proof import Proof
from motsp.parallel import MeteredThreads, OutOfBudgetError
from motsp.pareto.front import Front

# The front after each sweep, and whether it is complete. They end once no wider one would fit.
Sweeps = Iterator[tuple[Front, bool]]

_GROWTH = 6


def widths(first: int, widest: int) -> Iterator[int]:
    """
    >>> list(widths(10, 100))
    [10, 60, 100]
    """
    while first < widest:
        yield first
        first *= _GROWTH
    yield widest


def proof_by_sweeps(
    sweeps: Callable[[MeteredThreads], Sweeps],
    front: Front,
    *,
    budget: Budget,
    threads: int,
    watch: Callable[[Front], None],
    memory: int,
) -> Proof:
    """`front` is what is known before the first sweep."""
    try:
        with MeteredThreads(threads, budget) as workers:
            for front, whole in sweeps(workers):
                watch(front)
                if whole:
                    return Proof(front, complete=True, epsilon=1.0)
    except OutOfBudgetError:
        return Proof(front, complete=False, epsilon=None)
    except MemoryError:
        return Proof(front, complete=False, epsilon=None, remark="The proof ran out of memory.")
    remark = f"To prove the front complete would take more than {memory / 2**30:g} GiB of memory."
    return Proof(front, complete=False, epsilon=None, remark=remark)
