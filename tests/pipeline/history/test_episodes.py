import json

import pandas as pd

from seisvitals.results.history.record import build_history

HUM = ("A", "Z", "mains_hum", "fault")
SILENT = ("A", "", "no_data", "fault")


def test_a_fault_is_new_then_continuing_then_recovered(write_day):
    days = [write_day(k, *[HUM] * (k in (1, 2))) for k in range(5)]
    (episode,) = build_history(days).episodes
    states = [episode.state_on(paths.day) for paths in days[1:]]
    assert states == ["new", "continuing", "recovered", "closed"]
    assert episode.days_open(days[-1].day) == 2


def test_a_warning_keeps_a_fault_open_but_opens_none(write_day, story):
    mild = ("A", "E", "mains_hum", "warning")
    days = [write_day(k, each) for k, each in enumerate([mild, HUM, mild, HUM])]
    assert story(days) == [("A", "mains_hum", 1, None)]


def test_a_silent_sensor_has_not_recovered_from_its_hum(write_day, story):
    days = [write_day(0, HUM), write_day(1, SILENT), write_day(2, HUM), write_day(3)]
    assert story(days) == [("A", "mains_hum", 0, 3), ("A", "no_data", 1, 2)]


def test_a_day_with_too_few_events_does_not_clear_a_low_gain(write_day, story):
    days = [write_day(0, ("A", "Z", "low_gain", "fault")), write_day(1, note="Few."), write_day(2)]
    assert story(days) == [("A", "low_gain", 0, 2)]


def test_a_day_that_could_not_check_for_a_resonance_does_not_clear_it(write_day, story):
    days = [write_day(0, ("A", "Z", "resonance", "fault")), write_day(1), write_day(2)]
    for paths, sensor in zip(days[1:], "AB", strict=True):
        unchecked = [{"check": "Resonance and response", "needs": "events", "sensors": [sensor]}]
        assessment = json.loads((file := paths / "assessment.json").read_text())
        file.write_text(json.dumps(assessment | {"unchecked": unchecked}))
    assert story(days) == [("A", "resonance", 0, 2)]


def test_a_second_dead_axis_is_a_new_fault(write_day, story):
    east, north = (("A", axis, "dead_axis", "fault") for axis in "EN")
    days = [write_day(0, east), write_day(1, east, north), write_day(2, north)]
    assert story(days) == [("A", "dead_axis", 0, 2), ("A", "dead_axis", 1, None)]


def test_a_removed_sensor_is_not_called_recovered(write_day):
    days = [write_day(0, HUM), write_day(1, sensors="B")]
    assert build_history(days).episodes[0].state_on(days[1].day) == "closed"


def test_a_sensors_outage_is_one_fault_from_noon_to_noon(write_day):
    stops, returns = (("A", "Z", "gaps", "fault", *hours) for hours in ((12, 24), (0, 12)))
    days = [write_day(0, stops), write_day(1, SILENT), write_day(2, returns)]
    (record,) = (each.as_record() for each in build_history(days).episodes)
    assert record["cause"] == "no_data"
    assert (record["start"], record["end"]) == ("2024-03-01T12:00:00Z", "2024-03-03T12:00:00Z")


def test_falling_silent_is_news_even_after_days_of_gaps(write_day, story):
    days = [write_day(0, ("A", "Z", "gaps", "fault", 1, 20)), write_day(1, SILENT)]
    assert ("A", "no_data", 1, None) in story(days)


def test_network_outages_join_only_across_midnight(write_day, story):
    def outage(severity, *hours):
        return ("", "", "network_outage", severity, *hours)

    days = [
        write_day(0, outage("warning", 22, 24), hours=(0, 22)),
        write_day(2, outage("warning", 0, 3), hours=(3, 24)),
        write_day(3, outage("fault", 5, 6)),
    ]
    assert story(days) == [("", "network_outage", 2, 3), ("", "network_outage", 3, None)]
    assert "29.0 h" in build_history(days).outages[0].evidence


def test_kapis_outage_has_its_true_times(rank, field_data):
    days = rank(field_data / "kapi", field_data / "kapi" / "II.KAPI_station.xml")
    outage = build_history(days).outages[0]
    times = [str(pd.Timestamp(each).floor("s")) for each in (outage.start_ns, outage.end_ns)]
    assert times == ["2013-01-05 02:10:54", "2013-01-06 03:27:02"]


def test_a_gain_that_sinks_is_flagged_until_it_is_mended_or_the_sensor_moves(write_day, story):
    sinking = [write_day(k, gains={"A": -0.5 * k}) for k in range(20)]
    ((sensor, cause, first, closed),) = story(sinking)
    assert (sensor, cause, closed) == ("A", "gain_decline", None)
    assert first < 14
    assert story([*sinking, *(write_day(k) for k in range(20, 25))])[0][3] in (22, 23)
    assert story([*sinking, write_day(20, gains={"A": -10}, x=50.0)])[0][3] == 20
