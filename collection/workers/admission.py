"""Checks that a worker has this version of the package, and can read the music."""

import contextlib
import os
import pickle
from collections.abc import Callable, Sequence

import collection
from collection.errors import CollectionError
from collection.paths import readable
from collection.workers.settings import WorkerSettings

# The worker's address, what it lacks ("" for nothing), and the details or the pickled report.
Answer = tuple[str, str, bytes]


class Admission:
    def __init__(self, settings: WorkerSettings) -> None:
        self._settings = settings
        self._version = collection.__version__
        self._local_paths: dict[bytes, str] = {}

    def require(self, paths: Sequence[str]) -> None:
        more = {os.fsencode(self._settings.worker_path(p)): p for p in _witnesses(paths)}
        self._local_paths = self._local_paths | more

    def terms(self) -> bytes:
        return pickle.dumps((self._version, list(self._local_paths)))

    def accepts(self, answer: Answer) -> bool:
        """Raise for an unfit worker. Return False if it was asked about a path that has gone."""
        worker, lack, detail = answer
        if not lack:
            return True
        if lack == "path":
            local = self._local_paths.get(detail)
            if local is None or not os.access(local, os.R_OK):
                self._local_paths = {k: v for k, v in self._local_paths.items() if k != detail}
                return False
            remote = os.fsdecode(detail)
            origin = "" if remote == local else f" (here {readable(local)})"
            raise CollectionError(
                f"The worker {worker} cannot read {readable(remote)}{origin}. Mount the music "
                "there, or say where the workers see it with --path-map LOCAL=REMOTE."
            )
        fault = "cannot import collection:" if lack == "package" else "has collection version"
        raise CollectionError(
            f"The worker {worker} {fault} {detail.decode()}. Install music-collection "
            f"{self._version} on every worker and restart them."
        )


def gate() -> Callable[[bytes, bytes], Answer]:
    """The function that Dask runs: check the terms, then carry out the pickled order, if any.

    It is nested and uses no globals so that it travels by value, and so loads on a scheduler or
    a worker that lacks this package.
    """

    def admit(terms: bytes, order: bytes) -> Answer:
        import os
        import pickle

        from distributed import get_worker

        worker = get_worker()
        version, paths = pickle.loads(terms)
        try:
            import collection

            installed = str(getattr(collection, "__version__", "unknown"))
            if installed != version:
                return worker.address, "version", installed.encode()
            from collection.workers.supervisor import attempt
        except ImportError as error:
            return worker.address, "package", str(error).encode(errors="replace")
        # Asked before every job, so that a share that drops out is not blamed on its files.
        for path in paths:
            if not os.access(path, os.R_OK):
                return worker.address, "path", path
        return worker.address, "", order and pickle.dumps(attempt(pickle.loads(order)))

    return admit


def _witnesses(paths: Sequence[str]) -> list[str]:
    """List the paths and one entry of each folder, since an unmounted share is an empty folder."""
    witnesses = list(paths)
    for path in paths:
        with contextlib.suppress(OSError):
            names = [name for name in os.listdir(path) if not name.startswith(".")]
            inside = (os.path.join(path, name) for name in sorted(names))
            plain = (p for p in inside if not os.path.islink(p) and os.access(p, os.R_OK))
            if first := next(plain, None):
                witnesses.append(first)
    return witnesses
