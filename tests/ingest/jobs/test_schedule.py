from datetime import UTC, datetime, timedelta

import pytest

from graph.errors import ServerError
from ingest.jobs.schedule import Job, Schedule, serve

# A Wednesday.
START = datetime(2026, 7, 1, tzinfo=UTC)


def times(cron, count, timezone="UTC", now=START):
    trigger, found = Schedule(cron=cron, timezone=timezone).trigger(), []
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
        ("1/2", "Wed Fri Sun Mon"),
        ("fri-tue/2", "Fri Sun Tue Fri"),
        ("7-1", "Sun Mon Sun"),
        ("mon,4", "Thu Mon Thu"),
    ],
)
def test_weekdays_are_numbered_as_in_cron(weekdays, names):
    found = times(f"0 6 * * {weekdays}", len(names.split()))
    assert " ".join(f"{time:%a}" for time in found) == names


def test_a_day_and_a_weekday_mean_either_as_in_cron():
    assert [time.day for time in times("0 6 8 * mon", 3)] == [6, 8, 13]


@pytest.mark.parametrize(
    ("cron", "zone", "start", "expected"),
    [
        ("@daily", "Europe/Paris", "2027-03-27T12", "03-28 00:00, 03-29 00:00, 03-30 00:00"),
        ("0 0 * * mon", "Europe/Paris", "2027-03-20T12", "03-22 00:00, 03-29 00:00, 04-05 00:00"),
        # A set time runs once when the clocks go back, and is caught up when they go forward.
        ("30 1 * * *", "Europe/London", "2026-10-24T12", "10-25 01:30, 10-26 01:30"),
        ("30 1 * * *", "Europe/London", "2026-10-25T01:15", "10-26 01:30"),
        ("30 1 * * *", "Europe/London", "2027-03-27T12", "03-28 02:00, 03-29 01:30"),
        ("@daily", "America/Santiago", "2026-09-05T12", "09-06 01:00, 09-07 00:00"),
        ("30 * * * *", "Europe/London", "2026-10-25T00", "10-25 01:30, 10-25 01:30, 10-25 02:30"),
        ("0 0 1 jan-dec/3 *", "UTC", "2026-01-02T00", "04-01 00:00, 07-01 00:00, 10-01 00:00"),
        ("*/60 * * * *", "UTC", "2026-01-01T00:01", "01-01 01:00, 01-01 02:00"),
        ("0 0 */2 * mon", "UTC", "2026-07-01T00", "07-13 00:00, 07-27 00:00, 08-03 00:00"),
        ("@yearly", "UTC", "2026-07-01T00", "01-01 00:00"),
        # Cron refuses these, and version 0.1.0 did not.
        ("0 6 15,last * *", "UTC", "2026-02-01T00", "02-15 06:00, 02-28 06:00, 03-15 06:00"),
        ("0 6 1 jan.,mar. *", "UTC", "2026-02-01T00", "03-01 06:00, 01-01 06:00"),
    ],
)
def test_a_line_runs_at_the_times_that_cron_gives(cron, zone, start, expected):
    now = datetime.fromisoformat(start).replace(tzinfo=UTC)
    found = times(cron, expected.count(",") + 1, zone, now)
    assert ", ".join(f"{time:%m-%d %H:%M}" for time in found) == expected
    # The scheduler goes on from each time that it has run.
    trigger = Schedule(cron=cron, timezone=zone).trigger()
    assert [trigger.get_next_fire_time(time, time) for time in found[:-1]] == found[1:]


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
        ({"cron": "0 0 6 * * *"}, "not a cron line"),
        ({"cron": "0 6 * * fri-mon/0"}, "not a cron line"),
        ({"cron": "0 6 * june *"}, "not a cron line"),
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
