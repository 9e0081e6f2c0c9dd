"""The two ways a request ends without a result."""


class InputError(ValueError):
    """A file, name or setting cannot be used. The message names the cause, for the user to read.

    >>> from sll_engine import SLL, read_table, sample_path
    >>> try:
    ...     SLL(read_table(sample_path("asia"))).markov_blanket("lugn")
    ... except InputError as error:
    ...     print(error)
    There is no column named 'lugn'. Did you mean 'lung'?
    """


class Cancelled(Exception):
    """The work was stopped through its `Progress` before it finished.

    What was finished is kept, and `sll.with_progress(Progress())` goes on from there.

    >>> from sll_engine import SLL, Progress, read_table, sample_path
    >>> sll = SLL(read_table(sample_path("asia")), progress=Progress())
    >>> sll.progress.cancel()
    >>> sll.network()
    Traceback (most recent call last):
    sll_engine.errors.Cancelled
    """
