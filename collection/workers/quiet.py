"""Keeps Dask from logging to the terminal, and from spending processor time on monitoring."""

import contextlib
import logging
from collections.abc import Iterator

import dask.config

from collection.overlap import shared_by_threads

_CONFIG = {
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.tick.cycle": "10s",
    "distributed.admin.tick.limit": "1h",
    "distributed.admin.system-monitor.interval": "10s",
    "distributed.admin.system-monitor.disk": False,
    "distributed.admin.system-monitor.gil.enabled": False,
    "distributed.admin.low-level-log-length": 0,
    "distributed.client.scheduler-info-interval": "60s",
    "distributed.comm.compression": False,
    "distributed.scheduler.active-memory-manager.start": False,
    "distributed.scheduler.http.routes": [],
    "distributed.scheduler.idle-timeout": None,
    "distributed.scheduler.worker-ttl": None,  # A machine that slept has not lost its worker.
    "distributed.worker.http.routes": [],
    "distributed.worker.profile.enabled": False,
    # The supervisor bounds each job. Dask's own remedy is a pause that may never end.
    "distributed.worker.memory.target": False,
    "distributed.worker.memory.spill": False,
    "distributed.worker.memory.pause": False,
}


@shared_by_threads
@contextlib.contextmanager
def quiet_dask() -> Iterator[None]:
    """Quieten Dask, and restore its global settings afterwards for callers who use it too."""
    loggers = [logging.getLogger(name) for name in ("distributed", "tornado")]
    before = [(logger, logger.handlers, logger.propagate) for logger in loggers]
    for logger in loggers:
        logger.handlers, logger.propagate = [logging.NullHandler()], False
    try:
        with dask.config.set(_CONFIG):
            yield
    finally:
        for logger, handlers, propagate in before:
            logger.handlers, logger.propagate = handlers, propagate
