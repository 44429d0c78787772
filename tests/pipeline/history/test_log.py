"""The maintenance log and the hardware against made-up days: what is queued, and what alerts."""

import pandas as pd
import pytest

from seisvitals.health._maintenance.alerts import alerts_of
from seisvitals.health._maintenance.days import day_work, fault_notes
from seisvitals.health._maintenance.outcomes import agreement, outcomes
from seisvitals.inputs.settings.loading import load_settings
from seisvitals.inputs.tables._log import LogRow
from seisvitals.inputs.tables._sites import Site
from seisvitals.pipeline.planning._last_steps import repairs_recipe
from seisvitals.pipeline.stages.history import write_history
from seisvitals.pipeline.summary import has_new_faults, read_summary
from seisvitals.results.history.record import build_history
from seisvitals.results.stores.atomic import read_json, write_json

HUM, DEAD = ("A", "Z", "mains_hum", "fault"), ("A", "Z", "dead_axis", "fault")
WEAK = ("A", "Z", "low_gain", "fault")


def date(number):
    return str((pd.Timestamp("2024-03-01") + pd.Timedelta(days=number)).date())


def row(day, action, cause="", until=None, sensor="A"):
    return LogRow(date(day), sensor, action, cause, date(until) if until else "", "", f"line {day}")


def silent(sensors, *hours):
    return [(name, "", "gaps" if hours else "no_data", "fault", *hours) for name in sensors]


def sites(digitisers, cables="      "):
    parts = zip("ABCDEF", digitisers, cables, strict=True)
    return [Site(name, (), 0, 2**62, (0, 0, 0), "", d.strip(), c.strip()) for name, d, c in parts]


@pytest.fixture
def record(write_day):
    """record(each day's findings, *rows) sets the log against those days."""

    def make(days, *rows, sites=(), **options):
        written = [write_day(number, *findings, **options) for number, findings in enumerate(days)]
        return build_history(written, log=rows, sites=sites).maintenance

    return make


def alerts(record):
    days = {date(number): number for number in range(99)}
    return [(days[a["day"]], a["kind"], "".join(a["sensors"])) for a in alerts_of(record)]


def queues(record):
    return [" ".join(j["job"] for j in day_work(record, day)["jobs"]) for day in record.digests]


def test_an_accepted_fault_is_quiet_until_its_date_even_if_it_comes_and_goes(record):
    made = record([[HUM], [HUM], [], [HUM], [HUM], [HUM]], row(1, "accepted", until=3))
    assert queues(made) == ["A", "", "", "", "A", "A"]
    assert alerts(made) == [(0, "new", "A"), (4, "expired", "A")]


def test_another_fault_of_an_accepted_sensor_is_a_job(record):
    made = record([[HUM], [HUM], [HUM, ("A", "N", "dead_axis", "fault")]], row(0, "accepted"))
    assert queues(made) == ["", "", "A"]
    assert [alert["causes"] for alert in alerts_of(made)] == [["dead_axis"]]


def test_accepting_a_cause_that_the_sensor_has_not_hides_nothing_and_is_explained(record):
    made = record([[DEAD], [DEAD]], row(0, "accepted", "Mains hum"))
    assert queues(made) == ["A", "A"]
    assert "To accept dead_axis, name it" in made.problems[0]


def test_a_noise_is_accepted_under_its_real_cause_and_counts_against_the_diagnosis(record):
    floor = ("A", "Z", "high_noise_floor", "fault")
    made = record([[floor], [floor], [floor, HUM]], row(0, "accepted", "machine_noise"))
    assert (queues(made), made.problems) == (["", "", "A"], [])
    assert outcomes(made)[0]["agrees"] is False


@pytest.mark.parametrize(
    ("accepted", "later", "kind"),
    [
        ([DEAD], [DEAD, ("A", "N", "dead_axis", "fault")], "worse"),
        (silent("A", 20, 24), silent("A"), "worse"),
        (silent("A", 3, 6), silent("A"), "new"),
    ],
)
def test_a_fault_that_spreads_is_no_longer_accepted(record, accepted, later, kind):
    made = record([accepted, accepted, accepted, later, later], row(0, "accepted"))
    assert queues(made) == ["", "", "", "A", "A"]
    assert alerts(made) == [(3, kind, "A")]


def test_clearly_worse_is_6_db_beyond_its_accepted_days_and_can_be_accepted_again(write_day):
    gains_db = (-18, -15, -23, -25, -25, -26)
    days = [write_day(day, WEAK, gains={"A": gain}) for day, gain in enumerate(gains_db)]
    made = build_history(days, log=[row(1, "accepted"), row(5, "accepted")]).maintenance
    assert queues(made) == ["A", "", "", "A", "A", ""]
    assert alerts(made) == [(0, "new", "A"), (3, "worse", "A")]
    assert "7 dB further off" in alerts_of(made)[1]["text"]


@pytest.mark.parametrize(
    ("after", "outcome", "told"),
    [
        ([], "waiting", []),
        ([[], []], "mended", [(2, "mended")]),
        ([[HUM], [HUM], []], "no_change", [(2, "no_change"), (4, "recovered")]),
        ([[], [HUM], [HUM]], "came_back", [(2, "mended"), (3, "came_back")]),
        ([[(*HUM[:3], "warning")], [HUM]], "came_back", [(2, "mended"), (3, "came_back")]),
        ([[(*HUM, 0, 2)], []], "mended", [(3, "mended")]),  # by the night shift
        ([silent("A"), silent("A")], "waiting", [(2, "new")]),
        ([[], [DEAD]], "mended", [(2, "mended"), (3, "new")]),
    ],
)
def test_a_repair_is_verified(record, after, outcome, told):
    made = record([[HUM], [HUM], *after], row(1, "repaired"))
    assert outcomes(made)[0]["outcome"] == outcome
    assert [alert[:2] for alert in alerts(made)] == [(0, "new"), *told]


def test_a_repair_leaves_the_accepted_fault_beside_it_accepted(record):
    both = [HUM, ("A", "N", "dead_axis", "fault")]
    made = record([[HUM], both, [HUM], [HUM]], row(0, "accepted"), row(1, "repaired"))
    assert alerts(made) == [(1, "new", "A"), (2, "mended", "A")]
    assert queues(made) == ["", "A", "", ""]


def test_a_replacement_starts_a_new_baseline(write_day):
    days = [write_day(k, sensors="ABCDEF", gains={"A": -9.0 * (k >= 10)}) for k in range(16)]
    assert [fault.cause for fault in build_history(days).episodes] == ["gain_decline"]
    assert build_history(days, log=[row(10, "replaced")]).episodes == []
    made = build_history(days, log=[row(14, "replaced")]).maintenance
    assert outcomes(made)[0]["outcome"] == "mended"


def test_a_lost_sensor_stays_listed_after_it_leaves_the_table_until_it_is_replaced(write_day):
    days = [write_day(0, *silent("A"), x=7.0), write_day(1, *silent("A"), x=7.0)]
    days += [write_day(day, sensors="B") for day in (2, 3)]
    made = build_history(days, log=[row(1, "lost"), row(3, "replaced")]).maintenance
    listed = [day_work(made, digest)["accepted"] for digest in made.digests]
    assert [len(day) for day in listed] == [0, 1, 1, 0]
    assert listed[2][0]["position_m"] == [7, 0, 0]
    assert alerts(made) == [(0, "new", "A")]


def test_a_lost_sensor_stays_listed_if_its_row_is_deleted_and_every_day_is_redone(
    write_day, tmp_path
):
    day = write_day(0, sensors="B")
    (log := tmp_path / "log.csv").write_text(f"date,sensor,action\n{date(0)},7,lost\n")
    table = tmp_path / "sensors.csv"
    for rows in ("007,50,0,0\nB,0,0,0\nC,0,9,0", "B,0,0,0\nC,0,9,0", "B,0,0,0\nC,0,8,0"):
        table.write_text(f"sensor,x,y,z\n{rows}\n")
        write_history(tmp_path, load_settings(log=log, sensors=table))
    (lost,) = read_json(repairs_recipe(day))["work"]["accepted"]
    assert (lost["sensor"], lost["position_m"]) == ("007", [50, 0, 0])
    assert read_summary(tmp_path)["log"]["problems"] == []


def test_no_past_day_rests_on_a_later_day_or_a_later_row(write_day):
    findings = [[HUM], [HUM, *silent("BC")], silent("BC"), [HUM], [HUM], [HUM, DEAD], [DEAD], []]
    days = [write_day(k, *listed, sensors="ABCDEF") for k, listed in enumerate(findings)]
    log = [row(1, "repaired"), row(2, "repaired", sensor="1"), row(3, "accepted", until=4)]
    log += [row(5, "lost"), row(6, "replaced")]

    def seen_on(number, days, log):
        made = build_history(days, log=log, sites=sites("211333")).maintenance
        faults = [fault for sensor in "ABC" for fault in made.faults[sensor]]
        notes = [fault_notes(made, f, date(number)) for f in faults if f.is_open_on(date(number))]
        return (
            day_work(made, made.digests[number]),
            notes,
            [a for a in alerts(made) if a[0] <= number],
        )

    for number in range(len(days)):
        so_far = [entry for entry in log if entry.date <= date(number)]
        assert seen_on(number, days[: number + 1], so_far) == seen_on(number, days, log)


@pytest.mark.parametrize("action", ["accepted", "lost"])
def test_this_mornings_row_counts_at_once_and_its_alert_never_returns(write_day, action):
    days = [write_day(0), write_day(1, HUM), write_day(2, HUM), write_day(3, HUM)]
    told = alerts_of(build_history(days[:2]).maintenance)
    assert len(told) == 1
    told_day, log = date(1), [row(2, action, until=2)]
    for jobs, kinds in ((["", ""], []), (["", "A", ""], []), (["", "A", "", "A"], ["expired"])):
        made = build_history(days[: len(jobs)], log=log).maintenance
        told, told_day = alerts_of(made, told, told_day), date(len(jobs) - 1)
        assert (queues(made), [alert["kind"] for alert in told]) == (jobs, kinds)


def test_this_morning_is_the_day_after_the_last_that_was_checked(write_day):
    def outcome(entry, empty=()):
        spans = {date(k): [pd.Timestamp(date(k + n)).value for n in (0, 1)] for k in empty}
        made = build_history([write_day(0, HUM)], empty=spans, log=[entry]).maintenance
        jobs = day_work(made, made.digests[0])["jobs"]
        return outcomes(made)[0]["outcome"], [job["is_done"] for job in jobs]

    assert outcome(row(1, "repaired")) == ("waiting", [True])
    assert outcome(row(3, "accepted")) == ("waiting", [False])
    assert outcome(row(3, "accepted"), empty=(1, 2)) == ("in_force", [])


def test_the_diagnosis_is_compared_with_each_named_cause_once(record):
    log = [
        row(-9, "repaired", "spikes"),  # before the results
        row(0, "inspected", "mains hum"),
        row(1, "repaired", "mains_hum"),
        row(2, "inspected", "no fault found", sensor="B"),
        row(3, "repaired", "a rat", sensor="B"),
        row(4, "repaired", "dead_axis", sensor="C"),
    ]
    spikes = ("B", "Z", "spikes", "fault")
    listed = outcomes(record([[HUM], [HUM, spikes], [spikes], [], []], *log, sensors="ABC"))
    assert [entry["agrees"] for entry in listed] == [None, True, None, False, None, False]
    assert agreement(listed) == {"causes_named": 3, "causes_agreed": 1}


def test_a_row_may_name_several_sensors_or_their_digitiser_but_no_stranger(record):
    names = ("b + C", "Digitizer 01", "Z9")
    log = [row(day, "inspected", sensor=name) for day, name in enumerate(names)]
    made = record([[]], *log, sensors="ABCDEF", sites=sites("222211"))
    assert [entry.sensor for entry in made.rows] == [*"BCEF"]
    assert "line 2: no sensor, digitiser or cable is named 'Z9'" in made.problems[0]


def test_a_digitisers_repair_says_nothing_of_its_sensors_other_faults(record):
    days = [[HUM], [HUM, *silent("BC")], [HUM]]
    made = record(days, row(1, "repaired", sensor="1"), sensors="ABCDEF", sites=sites("111222"))
    assert alerts(made) == [(0, "new", "A"), (1, "new", "BC"), (2, "mended", "BC")]


@pytest.mark.parametrize(
    ("days", "hardware", "jobs"),
    [
        ([silent("ABCF")], ("111222",), "digitiser 1 F"),
        ([silent("AB")], ("111222", "xx    "), "cable x"),
        ([silent("ABCD")], ("112233", "xxxxyy"), "cable x"),
        ([silent("A"), silent("A"), silent("AB")], ("111222",), "A B"),
        ([silent("A"), silent("A"), silent("AB")], ("112222",), "digitiser 1"),
        ([[HUM, ("B", *HUM[1:])]], ("111222",), "A B"),
        ([[], [HUM, ("B", *HUM[1:])]], ("111222",), "digitiser 1"),
        ([[HUM, *silent("B")]], ("111222",), "A B"),
        ([[(name, "Z", "machine_noise", "fault") for name in "AB"]], ("112222",), "A B"),
        ([[], [*silent("AC", 9, 24), *silent("E", 15, 24)]], ("      ",), "A + C E"),
        ([[], silent("AD", 9, 24)], ("111222",), "A D"),
    ],
)
def test_sensors_that_fail_together_are_one_job(record, days, hardware, jobs):
    assert queues(record(days, sensors="ABCDEF", sites=sites(*hardware)))[-1] == jobs


def test_faults_that_were_there_from_the_start_are_grouped_only_among_neighbours(write_day):
    day = write_day(0, *silent("ABH"), sensors="ABCDEFGH", x=[*range(0, 800, 100)])
    assert queues(build_history([day]).maintenance) == ["A + B H"]


def test_two_swapped_cables_are_one_job(write_day):
    day = write_day(0, *[(name, "", "wrong_position", "fault") for name in "ABC"], sensors="ABC")
    details = [{"sensor": s, "has_cable_of": other} for s, other in ("AC", "CA", ("B", None))]
    write_json(file := day / "assessment.json", read_json(file) | {"details": details})
    assert queues(build_history([day]).maintenance) == ["A + C B"]


def test_a_fault_stays_a_job_through_a_day_with_too_few_events_to_show_it(write_day):
    days = [write_day(0, WEAK), write_day(1, note="Too few events."), write_day(2)]
    made = build_history(days).maintenance
    assert queues(made) == ["A", "A", ""]
    added = [day_work(made, digest)["findings"] for digest in made.digests]
    assert [[f["evidence"] for f in day] for day in added] == [
        [],
        [f"Last seen on {date(0)}. Seen."],
        [],
    ]


def test_a_backfill_new_columns_and_a_late_row_alert_nothing_again(write_day):
    days = [write_day(k, *silent("AB" * (k < 3)), sensors="ABCDEF") for k in range(4)]
    told = alerts_of(build_history(days[1:]).maintenance)
    again = build_history(days, log=[row(2, "repaired", sensor="1")], sites=sites("112222"))
    assert {a["id"] for a in alerts_of(again.maintenance, told)} == {a["id"] for a in told}


def test_a_backfilled_fault_is_news_only_if_it_is_still_open(write_day):
    days = [write_day(0, HUM, *silent("B")), write_day(1, *silent("B")), write_day(2, *silent("B"))]
    late = alerts_of(build_history(days).maintenance, [], date(2))
    assert [(alert["kind"], alert["job"]) for alert in late] == [("new", "B")]


def test_the_summary_and_an_unreadable_log(write_day, tmp_path):
    def run(text):
        (tmp_path / "log.csv").write_text(text)
        write_history(tmp_path, load_settings(log=tmp_path / "log.csv"))
        return read_summary(tmp_path)

    write_day(0, HUM)
    accepted = f"date,sensor,action,until\n{date(0)},A,accepted,{date(1)}\n"
    for text, problems in ((accepted, 0), ("PK\x03\x04", 1)):
        summary = run(text)
        assert summary["accepted_faults"][0]["accepted"]["until"] == date(1)
        assert (len(summary["log"]["problems"]), summary["alerts"]) == (problems, [])
        assert not has_new_faults(tmp_path)
    assert "The last copy that could be read is used" in (tmp_path / "index.html").read_text()
    write_day(2, HUM)
    assert [alert["kind"] for alert in run(accepted)["alerts"]] == ["expired"]
    assert has_new_faults(tmp_path)
