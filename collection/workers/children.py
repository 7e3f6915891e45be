"""Start and end job processes."""

import contextlib
import os
import subprocess
import sys

import psutil

_THREAD_LIMITS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMEXPR_NUM_THREADS",
    "NUMBA_NUM_THREADS",
)
# glibc would hand arrays back to the system and fault them in again, above all under Dask's nanny.
_KEPT_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(16 << 20), "MALLOC_TRIM_THRESHOLD_": str(96 << 20)}


def start_job_process() -> subprocess.Popen[bytes]:
    """Start one, out of reach of the terminal's Ctrl-C.

    Unlike multiprocessing, this never runs the user's script again and works in a daemon.
    """
    environment = os.environ | dict.fromkeys(_THREAD_LIMITS, "1")
    environment["PYTHONPATH"] = os.pathsep.join(os.path.abspath(entry) for entry in sys.path)
    environment |= _KEPT_MEMORY
    return subprocess.Popen(
        [sys.executable, "-P", "-m", f"{__package__}.job_process", str(os.getpid())],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=environment,
        start_new_session=True,
    )


def _kill_descendants(pid: int) -> None:
    with contextlib.suppress(psutil.Error):
        for descendant in psutil.Process(pid).children(recursive=True):
            with contextlib.suppress(psutil.Error):
                descendant.kill()


def end_child(child: subprocess.Popen[bytes]) -> None:
    """Kill a child and all that it started."""
    if child.poll() is None:
        _kill_descendants(child.pid)
        child.kill()
    # A process waiting on a dead network share cannot die yet, and must not hold up the run.
    with contextlib.suppress(subprocess.TimeoutExpired):
        child.wait(timeout=2)
    if child.stdin:
        with contextlib.suppress(OSError):
            child.stdin.close()
