"""All that the product knows of each cause: one record for each.

A new cause needs its record here, its detector in `verdict.py` and a paragraph in docs/findings.md.
"""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Cause:
    name: str
    """As in findings.csv."""
    label: str
    action: str
    explains: tuple[str, ...] = ()
    """Its symptoms: findings that are dropped where this fault holds on the same axis."""
    noise: Literal["", "mains", "machine", "measurement"] = ""
    """The kind of noise whose failures it counts as, in the reliability."""
    shows_in_spectrum: bool = False
    """The report draws the axis's spectrum, and a typical record."""
    counted_in: str = ""
    """A column of the seismograms. The report draws the record with the highest count."""
    loses_data: bool = False
    """Samples are absent. From one day to the next, such causes can continue each other."""
    is_per_axis: bool = False
    """The same cause on a second axis is a second fault."""
    needs_events: bool = False
    """Only a day with events can show that it is gone."""
    spoils_gain: bool = True
    spoils_noise: bool = True
    """A day with this fault is no measure of the sensor's gain, or of its noise, in the history."""
    spoils_trigger: bool = True
    """A trigger level that is chosen now would not suit the sensor once it is repaired."""
    compares_counts: bool = False
    """It rests on levels in counts, which mean nothing across a change of instrument."""
    is_never_fault: bool = False
    """There is nothing to mend, so even as a warning it explains its symptoms."""
    checks: tuple[str, ...] = ()
    """What a work order says to check, the likeliest first. Without them it gives the action."""
    shared_by: tuple[Literal["digitiser", "cable"], ...] = ()
    """The hardware that can give this fault to all its sensors at once."""
    rests_on_all_axes: bool = False
    """Its evidence compares a sensor's axes, so a cause on any of them can explain it."""


_DEAFNESS = ("missed_events",)
_WRONG_DIRECTIONS = ("swapped_axes", "reversed_polarity", "misoriented")
_NOISY_RECORDS = ("mining_noise", "false_triggers")


def _of_direction(name: str, label: str, action: str) -> Cause:
    return Cause(
        name,
        label,
        action,
        needs_events=True,
        rests_on_all_axes=True,
        spoils_noise=False,
        spoils_trigger=False,
    )


# A cause explains only causes below it. A sensor's findings are listed in this order too.
_RECORDS = (
    Cause(
        "network_outage",
        "Network outage",
        "Check the power, the network link and the recording server for that time.",
    ),
    Cause(
        "network_noise",
        "Noise across the network",
        "Compare with the blasting and production log. No single sensor is at fault.",
    ),
    Cause(
        "unreadable_file",
        "Unreadable file",
        "Restore or export the file again, then rerun the day.",
        spoils_trigger=False,
    ),
    Cause(
        "no_data",
        "No data",
        "Check the power, the cable and the digitiser's link, and that the sensor is still"
        " installed.",
        loses_data=True,
        is_per_axis=True,
        shared_by=("digitiser", "cable"),
        checks=(
            "Check that the digitiser has power and is recording.",
            "Check its link to the server, and that the server still collects these channels.",
            "Follow the cable to the sensor, and look for cuts and open connectors.",
            "Check that the sensor is still installed.",
        ),
    ),
    Cause(
        "dead_axis",
        "Dead axis",
        "Measure the coil's resistance at the junction box, then check the connector and the"
        " digitiser's input.",
        explains=(
            "clipping",
            "wrong_response",
            "resonance",
            "low_gain",
            "crosstalk",
            *_WRONG_DIRECTIONS,
            "mains_hum",
            "machine_noise",
            "spikes",
            "high_noise_floor",
            "false_triggers",
            *_DEAFNESS,
        ),
        shows_in_spectrum=True,
        is_per_axis=True,
        shared_by=("digitiser", "cable"),
        checks=(
            "Measure the coil's resistance at the junction box. Compare it with a working axis.",
            "If it is open or shorted, check the connector, then the cable toward the sensor.",
            "If it is sound, move the pair to another input of the digitiser.",
        ),
    ),
    Cause(
        "gaps",
        "Gaps in the data",
        "Check the data link, the digitiser's power and its buffer.",
        explains=("machine_noise", "spikes", *_NOISY_RECORDS, *_DEAFNESS),
        loses_data=True,
        spoils_gain=False,
        spoils_noise=False,
        spoils_trigger=False,
        shared_by=("digitiser", "cable"),
        checks=(
            "Read the digitiser's own log for restarts at those times.",
            "Check its power supply and its battery.",
            "Check the data link for loose connectors and lost packets.",
            "Check that its buffer is not full.",
        ),
    ),
    Cause(
        "clock_offset",
        "Clock offset",
        "Check the digitiser's time source (GPS, PTP or NTP) and its cable. If those are sound,"
        " check that the table has the sensor in the right place.",
        explains=("high_gain", "low_gain", *_WRONG_DIRECTIONS, *_NOISY_RECORDS, *_DEAFNESS),
        needs_events=True,
        shared_by=("digitiser",),
        checks=(
            "Check that the digitiser is locked to its time source (GPS, PTP or NTP).",
            "Check the antenna or the timing cable.",
            "If both are sound, compare the sensor's surveyed position with the table.",
        ),
    ),
    Cause(
        "wrong_position",
        "Wrong position",
        "Compare the sensor table with the survey of the hole, and correct the table. If it is"
        " right, check that this sensor's cable is on its own input.",
        # A swapped cable also brings another instrument, and its noise.
        explains=(
            "wrong_response",
            "high_gain",
            "low_gain",
            *_WRONG_DIRECTIONS,
            "high_noise_floor",
            *_NOISY_RECORDS,
            *_DEAFNESS,
        ),
        needs_events=True,
        spoils_noise=False,
        spoils_trigger=False,
        checks=(
            "Compare the sensor's row in the table with the survey of its hole.",
            "Trace its cable to the digitiser, and check that it is on its own input.",
            "Tap the rock at the collar, and see which channel records it.",
        ),
    ),
    Cause(
        "wrong_response",
        "Wrong response",
        "Check that the geophone is within its tilt limit, then its damping resistor, and its type"
        " against the table. If those are right, replace it.",
        explains=(
            "resonance",
            "low_gain",
            *_WRONG_DIRECTIONS,
            "mains_hum",
            "machine_noise",
            "high_noise_floor",
            *_DEAFNESS,
        ),
        compares_counts=True,
        shows_in_spectrum=True,
        needs_events=True,
        checks=(
            "Compare the geophone's type with the table.",
            "Check that it lies within its allowed tilt.",
            "Measure the resistance at the junction box, and look for a missing damping resistor.",
            "If all are right, replace the geophone.",
        ),
    ),
    Cause(
        "resonance",
        "Resonance",
        "Check that the sensor is tight in its mount or grout, and that the rock around it is not"
        " loose.",
        explains=(
            "high_gain",
            "low_gain",
            "crosstalk",
            *_WRONG_DIRECTIONS,
            "machine_noise",
            "high_noise_floor",
            *_NOISY_RECORDS,
            *_DEAFNESS,
        ),
        compares_counts=True,
        shows_in_spectrum=True,
        needs_events=True,
        checks=(
            "Check that the sensor and its bracket are tight.",
            "Sound the rock around it for loose slabs.",
            "If it is grouted, look for voids or cracks, and grout it again.",
        ),
    ),
    Cause(
        "high_gain",
        "High gain",
        "Check the gain setting and the sensor's type against the table. Until then its"
        " magnitudes are too large.",
        explains=(
            "clipping",
            *_WRONG_DIRECTIONS,
            "machine_noise",
            "high_noise_floor",
            *_NOISY_RECORDS,
        ),
        compares_counts=True,
        shows_in_spectrum=True,
        needs_events=True,
        shared_by=("digitiser",),
        checks=(
            "Compare the gain setting with that of a working sensor.",
            "Compare the sensor's type with the table.",
            "If the gain is meant, give its sensitivity in the table and in the mine's system.",
        ),
    ),
    Cause(
        "clipping",
        "Clipping",
        "Lower the gain, or fit a sensor with a larger range. If it clips on one side only, check"
        " its tilt and offset.",
        explains=("low_gain", "spikes", "high_noise_floor"),
        counted_in="clipped",
        needs_events=True,
        spoils_noise=False,
        spoils_trigger=False,
        checks=(
            "If it clips on one side only, check the sensor's tilt and the input's offset.",
            "Lower the gain.",
            "If it still clips, fit a sensor with a larger range.",
        ),
    ),
    Cause(
        "low_gain",
        "Low gain or poor coupling",
        "Check the gain setting, then the sensor's grouting and orientation.",
        explains=(*_WRONG_DIRECTIONS, "mains_hum", "high_noise_floor", *_DEAFNESS),
        compares_counts=True,
        shows_in_spectrum=True,
        needs_events=True,
        shared_by=("digitiser",),
        checks=(
            "Compare the gain setting with that of a working sensor.",
            "Measure the coil's resistance, and look for a wrong damping resistor.",
            "Check the grouting, and whether the rock around the sensor is loose.",
            "Check that the sensor lies within its allowed tilt.",
        ),
    ),
    Cause(
        "crosstalk",
        "Crosstalk between axes",
        "Look for a short circuit between the axes' wires, and check that the digitiser does not"
        " record one input twice.",
        explains=_WRONG_DIRECTIONS,
        needs_events=True,
        rests_on_all_axes=True,
        checks=(
            "Check that the digitiser's set-up does not record one input twice.",
            "Measure the insulation between the axes' wires at the junction box.",
            "Open the splices, and look for water or touching wires.",
        ),
    ),
    _of_direction(
        "swapped_axes",
        "Swapped axes",
        "Exchange these axes' wires at the junction box, or use the directions in corrections.csv.",
    ),
    _of_direction(
        "reversed_polarity",
        "Reversed polarity",
        "Exchange the axis's two wires at the junction box, or use the direction in"
        " corrections.csv.",
    ),
    _of_direction(
        "misoriented",
        "Wrong orientation",
        "Check the installation record. Then give the mine's system the fitted directions in"
        " corrections.csv.",
    ),
    Cause(
        "mains_hum",
        "Mains hum",
        "Check the cable's shield and earthing, look for water in the junction box, and keep the"
        " cable away from power lines.",
        explains=("high_noise_floor", *_NOISY_RECORDS, *_DEAFNESS),
        noise="mains",
        shows_in_spectrum=True,
        shared_by=("digitiser", "cable"),
        checks=(
            "Look for water in the junction box and the connectors.",
            "Check that the cable's shield is whole, and earthed at one end only.",
            "Look for power lines or transformers near the cable, and move it away.",
        ),
    ),
    Cause(
        "machine_noise",
        "Machine noise",
        "Look for a fan, pump, drill or logger nearby that ran at those times, and isolate it or"
        " move the sensor.",
        explains=("spikes", "high_noise_floor", *_NOISY_RECORDS, *_DEAFNESS),
        noise="machine",
        shows_in_spectrum=True,
        checks=(
            "Look for a fan, pump, drill or logger nearby that ran at those times.",
            "Isolate the machine from the rock, or move the sensor.",
            "If neither can be done, log the fault as accepted.",
        ),
    ),
    Cause(
        "spikes",
        "Spikes",
        "Check the connectors and the digitiser's supply, and look for switching gear near the"
        " cable.",
        explains=("high_noise_floor", "false_triggers", *_DEAFNESS),
        noise="measurement",
        counted_in="spikes",
        spoils_gain=False,
        shared_by=("digitiser", "cable"),
        checks=(
            "Check the connectors for loose or corroded pins.",
            "Check the digitiser's power supply.",
            "Look for switching gear near the cable.",
        ),
    ),
    Cause(
        "high_noise_floor",
        "High noise floor",
        "Check the cable and connectors for damage or moisture, the amplifier, and running water or"
        " air at the site.",
        explains=(*_NOISY_RECORDS, *_DEAFNESS),
        compares_counts=True,
        noise="measurement",
        shows_in_spectrum=True,
        shared_by=("digitiser", "cable"),
        checks=(
            "Check the cable and the connectors for damage or moisture.",
            "Look for running water or air at the site.",
            "Short the digitiser's input. If the noise stays, change the amplifier.",
        ),
    ),
    Cause(
        "mining_noise",
        "Mining noise",
        "The sensor needs no repair. Compare the hours with the production log. If the loss"
        " matters, add a sensor further from that work.",
        explains=("false_triggers",),
        is_never_fault=True,
        compares_counts=True,
        noise="machine",
        shows_in_spectrum=True,
    ),
    Cause(
        "missed_events",
        "Missed events",
        "Check the trigger settings, the clock and the data link, and that the table has the sensor"
        " in the right place.",
        needs_events=True,
        spoils_noise=False,
        shared_by=("digitiser",),
        checks=(
            "Compare the trigger settings with those of a working sensor.",
            "Check the clock and the data link.",
            "Compare the sensor's surveyed position with the table.",
        ),
    ),
    Cause(
        "false_triggers",
        "False triggers",
        "Raise the trigger level, after checking the site for loose rock, drips or traffic.",
        noise="measurement",
        spoils_gain=False,
    ),
    Cause(
        "poor_timing",
        "Poor timing quality",
        "Check the digitiser's time source (GPS, PTP or NTP) and its cable, before its clock"
        " drifts.",
        spoils_trigger=False,
        shared_by=("digitiser",),
    ),
    Cause(
        "calibration",
        "Long calibration",
        "Check that the digitiser's calibration signal is switched off.",
        spoils_trigger=False,
        shared_by=("digitiser",),
    ),
    Cause(
        "unknown_sensor",
        "Not in the sensor table",
        "Add it to the sensor table, correct its dates there, or name it in waveforms.mapping.",
    ),
)
CAUSES = {cause.name: cause for cause in _RECORDS}


def cause_of(name: str) -> Cause:
    """A name without a record, such as a decline in the history, gets a plain one."""
    return CAUSES.get(name) or Cause(name, name.replace("_", " ").capitalize(), "")
