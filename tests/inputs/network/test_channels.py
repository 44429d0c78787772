import pytest

from seisvitals.inputs.network.channels import parse_channel_code, why_not_ground_motion

NO_RATE = (None, float("nan"), float("inf"))


@pytest.mark.parametrize("rate_hz", [100, 2000, *NO_RATE])
@pytest.mark.parametrize(
    ("codes", "word"),
    [
        ("ECZ HCE BC1 H_C_Z ecz", "calibration"),
        ("HMZ BMU EM1", "mass position"),
        ("HJZ BJ1 FJN", "rotation"),
        ("BS1 HSZ HSF EV1", "strain"),
        ("HAE BAN", "tilt"),
        ("HDF BDO HDH EKO HFZ HQE BWS HEZ", "environmental"),
        ("LOG OCF SOH", "log"),
    ],
)
def test_seed_instruments_that_are_no_sensors(codes, word, rate_hz):
    for code in codes.split():
        assert word in why_not_ground_motion(code, rate_hz), code


@pytest.mark.parametrize("rate_hz", [100, 6000, *NO_RATE])
def test_sensors_are_kept(rate_hz):
    seed = "HHZ EH1 GPZ DPE HNZ ELZ HGZ BXZ FHU"
    others = "UD1 NS2 EW1 UD U-D GEX GEZ ACZ VEZ SE1 GEO ACC VEL CH1 X 001 VERT"
    for code in [*seed.split(), *others.split(), ""]:
        assert why_not_ground_motion(code, rate_hz) is None, code


@pytest.mark.parametrize("rate_hz", NO_RATE)
@pytest.mark.parametrize("code", ["VMZ", "VM1", "LCQ", "LCE", "LHZ", "VHZ", "UHZ", "VEP", "ACE"])
def test_the_band_stands_in_for_a_missing_rate(code, rate_hz):
    assert why_not_ground_motion(code, rate_hz)


def test_a_known_rate_outweighs_the_band():
    assert why_not_ground_motion("LHZ", 500) is None
    assert why_not_ground_motion("ACE", 500) is None
    assert why_not_ground_motion("HHZ", 1) == "sampled at only 1 Hz"
    assert why_not_ground_motion("HHZ", 0) == "a log channel"


def test_kiknet_codes_are_two_triaxial_instruments():
    codes = ["EW1", "NS1", "UD1", "EW2", "N-S2", "ud2"]
    assert [parse_channel_code(code)[:2] for code in codes] == [
        (instrument, axis) for instrument in "12" for axis in "ENZ"
    ]
