"""Shows a run's progress: a bar on a terminal, plain lines elsewhere."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from collection.cli.output import note
from collection.results import Progress
from collection.text import clock

LINE_EVERY_S = 30.0
SLOW_START_S = 6.0
_WHY_SLOW = "starting the workers, which compile once after an install"


class _Pace:
    """The rate and the time left, measured over the whole of the current stage."""

    def __init__(self) -> None:
        self.stage = ""
        self.is_slow_to_start = False
        self._began = 0.0
        self._since = (0.0, 0)

    def describe(self, progress: Progress) -> str:
        now = time.monotonic()
        self._began = self._began if progress.stage == self.stage else now
        is_starting = progress.stage == "Analysing" and not progress.done
        self.is_slow_to_start = is_starting and now - self._began > SLOW_START_S
        if progress.stage != self.stage or not self._since[1]:  # Starting workers is not counted.
            self.stage, self._since = progress.stage, (now, progress.done)
        if progress.total is None:
            return ""
        text = f"{progress.done:,} of {progress.total:,}"
        if self.is_slow_to_start:
            return f"{text}; {_WHY_SLOW}"
        elapsed_s, done = now - self._since[0], progress.done - self._since[1]
        if done <= 0 or elapsed_s <= 0:
            return text
        left_s = (progress.total - progress.done) * elapsed_s / done
        return f"{text}, {60 * done / elapsed_s:,.0f} a minute, {clock(left_s)} left"


@contextmanager
def showing_progress() -> Iterator[Callable[[Progress], None]]:
    pace = _Pace()
    if not sys.stderr.isatty():
        printed_at = 0.0

        def print_line(progress: Progress) -> None:
            nonlocal printed_at
            is_news = progress.stage != pace.stage or progress.done == progress.total
            was_slow, detail = pace.is_slow_to_start, pace.describe(progress)
            is_news |= pace.is_slow_to_start and not was_slow
            if is_news or time.monotonic() - printed_at >= LINE_EVERY_S:
                note(f"{progress.stage}: {detail}" if detail else progress.stage)
                printed_at = time.monotonic()

        yield print_line
        return

    from rich import progress as rich
    from rich.console import Console

    columns = ("{task.description}", rich.BarColumn(), "{task.fields[detail]}")
    console = Console(stderr=True)
    with rich.Progress(*columns, console=console, transient=True, refresh_per_second=4) as bar:

        def move_bar(progress: Progress) -> None:
            if progress.stage != pace.stage:
                for task in bar.task_ids:
                    bar.remove_task(task)
                bar.add_task(progress.stage, total=progress.total, detail="")
            detail = pace.describe(progress)
            bar.update(
                bar.task_ids[0], completed=progress.done, total=progress.total, detail=detail
            )

        yield move_bar
