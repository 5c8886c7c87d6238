from datetime import UTC, datetime, timedelta

import pytest

from graph.errors import ServerError
from ingest.jobs.schedule import Job, Schedule, serve

# A Wednesday.
START = datetime(2026, 7, 1, tzinfo=UTC)


def times(cron, count, timezone="UTC"):
    trigger, found, now = Schedule(cron=cron, timezone=timezone).trigger(), [], START
    for _ in range(count):
        found.append(trigger.get_next_fire_time(None, now))
        now = found[-1] + timedelta(seconds=1)
    return found


@pytest.mark.parametrize(
    ("weekdays", "names"),
    [
        ("0", "Sun Sun Sun"),
        ("7", "Sun Sun Sun"),
        ("1", "Mon Mon Mon"),
        ("1-5", "Wed Thu Fri Mon"),
        ("5-7", "Fri Sat Sun Fri"),
        ("SAT-sun", "Sat Sun Sat"),
        ("*/3", "Wed Sat Sun Wed"),
        ("mon,4", "Thu Mon Thu"),
    ],
)
def test_weekdays_are_numbered_as_in_cron(weekdays, names):
    found = times(f"0 6 * * {weekdays}", len(names.split()))
    assert " ".join(f"{time:%a}" for time in found) == names


def test_a_day_and_a_weekday_mean_either_as_in_cron():
    assert [time.day for time in times("0 6 8 * mon", 3)] == [6, 8, 13]


def test_a_cron_line_keeps_to_its_time_zone():
    assert times("@daily", 1, "Europe/Paris") == [datetime(2026, 7, 1, 22, tzinfo=UTC)]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({}, "either"),
        ({"every": "1h", "cron": "@daily"}, "either"),
        ({"every": "0s"}, "a second or more"),
        ({"cron": "0 6 * *"}, "not a cron line"),
        ({"cron": "61 6 * * *"}, "not a cron line"),
        ({"cron": "0 6 * * 8"}, "not a cron line"),
        ({"cron": "0 6 30 2 *"}, "never comes"),
        ({"cron": "@daily", "timezone": "Paris"}, "not a time zone"),
    ],
)
def test_an_impossible_schedule_is_refused(settings, message):
    with pytest.raises(ValueError, match=message):
        Schedule(**settings)


def test_intervals_start_at_once_cron_lines_wait_and_a_failure_keeps_its_schedule():
    calls = []

    def flaky():
        calls.append("flaky")
        raise ServerError("down") if calls.count("flaky") == 1 else KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        serve(
            [
                Job("flaky", Schedule(every="1s"), flaky),
                Job("hourly", Schedule(every="1h"), lambda: calls.append("hourly")),
                Job("leap", Schedule(cron="0 0 29 2 *"), lambda: calls.append("leap")),
            ]
        )
    assert sorted(calls) == ["flaky", "flaky", "hourly"]
