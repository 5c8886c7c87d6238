"""When jobs run: intervals, cron lines, and the loop that keeps to them."""

import logging
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Self
from zoneinfo import ZoneInfo

from apscheduler.schedulers.background import BackgroundScheduler
from apscheduler.triggers.base import BaseTrigger
from apscheduler.triggers.interval import IntervalTrigger
from pydantic import model_validator
from tzlocal import get_localzone

from graph.errors import StubbornError
from ingest.jobs.cron import CronTrigger
from ingest.sources.sections import Duration, Section

_log = logging.getLogger(__name__)

# Windows delivers Ctrl-C only between waits.
_LONGEST_WAIT_SECONDS = 0.5


class Schedule(Section):
    """An interval, or a cron line in a time zone: by default the machine's."""

    every: Duration | None = None
    cron: str | None = None
    timezone: str | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.every is None) == (self.cron is None):
            raise ValueError('give either every = "1h" or cron = "0 6 * * *"')
        if self.every is not None and self.every < timedelta(seconds=1):
            raise ValueError("every must be a second or more")
        if self.trigger().get_next_fire_time(None, datetime.now(UTC)) is None:
            raise ValueError(f"the cron line {self.cron!r} names a day that never comes")
        return self

    def trigger(self) -> BaseTrigger:
        """The schedule as APScheduler takes it."""
        try:
            zone = ZoneInfo(self.timezone) if self.timezone else None
        except (KeyError, ValueError, OSError):
            raise ValueError(
                f'{self.timezone!r} is not a time zone; write one such as "Europe/Paris"'
            ) from None
        if self.every:
            return IntervalTrigger(seconds=self.every.total_seconds(), timezone=UTC)
        try:
            return CronTrigger(str(self.cron), zone or get_localzone())
        except ValueError:
            raise ValueError(
                f"{self.cron!r} is not a cron line; give minute, hour, day, month and weekday, "
                'as in "0 6 * * mon-fri"'
            ) from None


@dataclass(frozen=True)
class Job:
    """Work to repeat."""

    name: str
    schedule: Schedule
    work: Callable[[], object]


def serve(jobs: Sequence[Job]) -> None:
    """Run the jobs on their schedules until interrupted. One with an interval also runs at once.

    The scheduler only marks a job as due. The work is done here, one job at a time, because
    signals reach no other thread. Times that pass meanwhile add up to a single run.
    """
    due = [threading.Event() for _ in jobs]
    scheduler = BackgroundScheduler(
        timezone=UTC, job_defaults={"coalesce": True, "misfire_grace_time": None}
    )
    scheduler.start()
    try:
        for job, flag in zip(jobs, due, strict=True):
            entry = scheduler.add_job(flag.set, job.schedule.trigger())
            if job.schedule.every:
                flag.set()
            else:
                _log.info("%s first runs at %s.", job.name, entry.next_run_time)
        while True:
            for job, flag in zip(jobs, due, strict=True):
                if flag.wait(_LONGEST_WAIT_SECONDS / len(jobs)):
                    flag.clear()
                    _attempt(job)
    finally:
        scheduler.shutdown()


def _attempt(job: Job) -> None:
    try:
        job.work()
    except (StubbornError, OSError) as error:
        _log.warning("%s did not run, and stays on its schedule: %s", job.name, error)
