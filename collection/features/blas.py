"""Keeps small matrix products on one thread.

BLAS shares a product among its threads and waits for the last. If another program holds a core, as
a database server may, that wait is many times longer than a small product takes.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import numpy as np  # noqa: F401  # Its BLAS must be loaded before the search for it.
from threadpoolctl import ThreadpoolController

from collection.overlap import shared_by_threads

_controller = cache(ThreadpoolController)


@shared_by_threads
@contextmanager
def one_blas_thread() -> Iterator[None]:
    with _controller().limit(limits=1, user_api="blas"):
        yield
