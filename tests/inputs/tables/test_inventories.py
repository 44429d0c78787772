"""Lists of channels: FDSN text, StationXML, dataless SEED and their kin."""

import json
from pathlib import Path

import obspy
import pandas as pd
import pytest
from obspy import UTCDateTime
from obspy.core.inventory import Channel, Inventory, Network, Station

from seisvitals._core.errors import InputError
from seisvitals.inputs.tables.options import TableOptions
from seisvitals.inputs.tables.sensors import read_sensor_table

OBSPY_IO = Path(obspy.__file__).parent / "io"


def station(number, ground, *channels):
    """Each channel is a code, an elevation and a depth, then years of start and end."""
    place = (50 + number / 1000, 19 + number**2 / 1000)
    made = []
    for code, elevation, depth, *years in channels:
        start, end = (year and UTCDateTime(year, 1, 1) for year in [*(years or [2020]), None][:2])
        location, _, code = code.rpartition(".")
        rate = {"LOG": 0, "VMZ": 0.1, "LCQ": 1, "LHZ": 1}.get(code, 100)
        dates = {"start_date": start, "end_date": end}
        made.append(Channel(code, location, *place, elevation, depth, sample_rate=rate, **dates))
    return Station(f"S{number}", *place, ground, made)


@pytest.fixture
def both(tmp_path):
    """The epochs, once the text and the XML that ObsPy writes are seen to give the same."""

    def read(*stations, **options):
        tables = []
        for format in ("STATIONTXT", "STATIONXML"):
            Inventory([Network("XX", list(stations))]).write(str(tmp_path / format), format)
            tables.append(read_sensor_table(tmp_path / format, TableOptions(**options)))
        assert tables[0].origin == tables[1].origin
        pd.testing.assert_frame_equal(tables[0].epochs, tables[1].epochs)
        return tables[0].epochs

    return read


def stays(epochs):
    years = [epochs[name].dt.year.fillna(0) for name in ("start", "end")]
    return list(zip(epochs["sensor"], epochs["z"], *years, strict=True))


def test_a_depth_is_subtracted_from_the_ground(both):
    boreholes = station(1, 250, ("EHZ", 250, 550)), station(2, 260, ("EHZ", 260, 900))
    assert both(*boreholes)["z"].tolist() == [-300, -640]
    assert both(*boreholes, elevation_of="sensor")["z"].tolist() == [250, 260]


def test_low_ground_is_not_taken_for_kilometres(both):
    epochs = both(station(1, -1.3, ("EHZ", -1.3, 200)), station(2, 0.5, ("EHZ", 0.5, 0)))
    assert epochs["z"].tolist() == [-201.3, 0.5]


def test_two_depths_at_a_station_show_that_elevations_are_the_sensors_own(both):
    deep = station(1, 1816, ("00.BHZ", 1671, 145), ("10.BHZ", 1759, 57))
    assert both(deep, station(2, 900, ("BHZ", 800, 100)))["z"].tolist() == [1671, 1759, 800]


@pytest.mark.parametrize("station_at_the_sensor", [False, True])
def test_level_ground_shows_it_too(both, station_at_the_sensor):
    heights = [-300, -650, -900, -350, -1000]
    stations = [
        station(k, z if station_at_the_sensor else 250 + k, ("EHZ", z, 250 + k - z))
        for k, z in enumerate(heights)
    ]
    assert both(*stations)["z"].tolist() == heights


def test_an_open_epoch_ends_when_the_next_begins(both):
    epochs = both(
        station(1, 0, *((c, z, 0, y) for c in ("EHZ", "EHN") for z, y in ((5, 2020), (9, 2022)))),
        station(2, 0, ("EHZ", 5, 0, 2020), ("EHZ", 9, 0, 2021), ("EHZ", 5, 0, 2022)),
        station(3, 0, ("EHZ", 5, 0, 2020), ("EHZ", 5, 0, 2022, 2023)),
        station(4, 0, ("EHZ", 5, 0, 2020, 2024), ("EHZ", 9, 0, 2021, 2022)),
        station(5, 0, ("EHZ", 5, 0, 1891), ("EHN", 5, 0, 2020), ("EHZ", 9, 0, 1880, 1880)),
    )
    assert stays(epochs) == [
        *(("S1", 5, 2020, 2022), ("S1", 9, 2022, 0)),
        *(("S2", 5, 2020, 2021), ("S2", 9, 2021, 2022), ("S2", 5, 2022, 0)),
        ("S3", 5, 2020, 2023),
        *(("S4", 5, 2020, 2021), ("S4", 9, 2021, 2022), ("S4", 5, 2022, 2024)),
        ("S5", 5, 1891, 0),
    ]


def test_axes_in_two_places_are_one_sensor(both, tmp_path):
    assert stays(both(station(1, 0, ("EHZ", 5, 0), ("EHN", 50, 0)))) == [("S1", 5, 2020, 0)]
    assert "Listed in two places" in read_sensor_table(tmp_path / "STATIONXML").notes[-1]


def test_channels_that_record_no_ground_motion_are_no_sensors(both):
    others = ("LOG", "VMZ", "LCQ", "ECZ", "HJZ", "BS1", "HDF", "10.LHZ")
    epochs = both(
        station(1, 0, *((code, 7, 0) for code in ("DPZ", *others))),
        station(2, 0, *((code, 7, 0) for code in others)),
    )
    assert epochs[["sensor", "kind"]].to_numpy().tolist() == [["S1", "geophone"]]


def test_a_list_of_slow_channels_alone_still_places_their_sensors(both):
    assert both(station(1, 0, ("LHZ", 7, 0), ("VMZ", 7, 0)))["sensor"].tolist() == ["S1"]


def test_a_plain_table_follows_the_channel_codes(write):
    text = "station,channel,x,y,z\nA,GPZ,1,2,3\nA,VMZ,1,2,3\nA,LOG,,,\nB,GN?,50,2,3\nC,ECZ,9,9,9\n"
    table = read_sensor_table(write(text))
    assert table.epochs["sensor"].tolist() == ["A", "B"]
    assert "Rows left out for recording no ground motion: ECZ, LOG, VMZ." in table.notes


def seed_volume(channels):
    """A dataless volume of the station S1 on ground at 250 m, as the SEED manual lays it out."""

    def blockette(number, body):
        return f"{number:03d}{len(body) + 7:04d}{body}"

    def record(number, kind, text):
        return f"{number:06d}{kind} {text}".ljust(4096)

    where = "+50.001000+019.001000"
    volume = blockette(10, " 2.4122020,001~2030,001~2024,001~~~") + blockette(11, "001S1   000003")
    names = blockette(33, "001made up~") + blockette(34, "001M/S~velocity~")
    names += blockette(30, "Steim~000105000")
    site = blockette(50, f"S1   {where}+0250.00003000Site~001321010" + "2020,001~~NXX")
    for code, depth, year in channels:
        site += blockette(
            52,
            f"  {code}0000001~001001{where}+0250.0{depth:05.1f}000.0-90.0000112"
            f"1.0000E+020.0000E+000000CG~{year},001~~N",
        )
    return (record(1, "V", volume) + record(2, "A", names) + record(3, "S", site)).encode()


def test_dataless_seed_agrees_with_text_and_xml(both, write):
    channels = [("EHZ", 550, 2020), ("EHZ", 600, 2022), ("ECZ", 0, 2020)]
    path = write(seed_volume(channels), "seed/dataless.XX.S1")
    epochs = both(station(1, 250, *((code, 250, depth, year) for code, depth, year in channels)))
    assert stays(epochs) == [("S1", -300, 2020, 2022), ("S1", -350, 2022, 0)]
    for given in (path, path.parent):
        pd.testing.assert_frame_equal(read_sensor_table(given).epochs, epochs)


@pytest.mark.parametrize(
    "file",
    [
        "xseed/tests/data/dataless.seed.BW_FURT",
        "xseed/tests/data/dataless.seed.BW_FURT.xml",
        "seiscomp/tests/data/EB_response_sc3ml",
        "arclink/tests/data/arclink_afc.xml",
        "stationtxt/tests/data/unicode_example_fdsn.txt",
    ],
)
def test_obspys_own_inventories(file):
    expected = obspy.read_inventory(OBSPY_IO / file)[0][0]
    table = read_sensor_table(OBSPY_IO / file)
    assert table.epochs[["sensor", "z"]].to_numpy().tolist() == [
        [expected.code, expected.elevation]
    ]
    assert table.origin == pytest.approx((expected.latitude, expected.longitude), abs=0.005)


def test_files_that_cannot_place_sensors(write):
    with pytest.raises(InputError, match="RESP gives no positions"):
        read_sensor_table(OBSPY_IO / "xseed/tests/data/RESP.BW.FURT..EHZ")
    with pytest.raises(InputError, match=r"cut\.dataless: .*cut short"):
        read_sensor_table(write(seed_volume([("EHZ", 0, 2020)])[:8300], "cut.dataless"))


def stationxml(*stations):
    """Each is its own extension elements, its channel's, and its latitude."""
    text = ""
    for number, (of_station, of_channel, latitude) in enumerate(stations):
        place = f"<Latitude>{latitude}</Latitude><Longitude>{latitude}</Longitude>"
        place += "<Elevation>0</Elevation>"
        text += (
            f'<Station code="S{number}">{of_station}{place}<Site><Name>a</Name></Site>'
            f'<Channel code="GPZ" locationCode="">{of_channel}{place}<Depth>0</Depth></Channel>'
            "</Station>"
        )
    return (
        '<FDSNStationXML xmlns="http://www.fdsn.org/xml/station/1" xmlns:m="urn:mine" '
        'schemaVersion="1.2"><Source>a</Source><Created>2024-01-01T00:00:00Z</Created>'
        f'<Network code="XX">{text}</Network></FDSNStationXML>'
    )


def elements(**values):
    return "".join(f"<m:{name}>{value}</m:{name}>" for name, value in values.items())


EXTENSIONS = {
    "x, y, z": lambda x, y, z: elements(cos1=0.5, x_error=9, x=x, y=y, z=z),
    "words": lambda x, y, z: elements(Easting=x, Northing=y, Elevation=z),
    "depth": lambda x, y, z: elements(mineX=x, mineY=y, depth=-z),
    "nested": lambda x, y, z: elements(
        orientation=elements(x=0, y=0, z=1), position=elements(x=x, y=y, z=z)
    ),
    "feet": lambda x, y, z: (
        elements(x=x / 0.3048, y=y / 0.3048, z=z / 0.3048)
        .replace("<m:x", '<m:x unit="ft"')
        .replace("<m:y", '<m:y unit="ft"')
        .replace("<m:z", '<m:z unit="FEET"')
    ),
    "JSON": lambda x, y, z: elements(
        coordinates=json.dumps({"x": y, "y": x, "z": -z, "coordinate_system": "NED"})
    ),
}
PLACES = [[650371.5, 4766640.25, -68], [650449, 4766720, 31]]


@pytest.mark.parametrize("form", EXTENSIONS)
@pytest.mark.parametrize("latitude", [0, 43])
def test_mine_coordinates_in_extensions(write, form, latitude):
    first, second = (EXTENSIONS[form](*place) for place in PLACES)
    document = stationxml((elements(x=1, y=2, z=3), first, latitude), (second, "", latitude))
    table = read_sensor_table(write(document, "mine.xml"))
    assert table.epochs[["x", "y", "z"]].to_numpy().round(6).tolist() == PLACES
    assert table.origin is None


def test_true_degrees_come_first_unless_the_settings_say_otherwise(write):
    path = write(stationxml(*(("", elements(x=k, y=2, z=0), 43 + k / 100) for k in (1, 2))))
    assert read_sensor_table(path).origin is not None
    assert read_sensor_table(path, TableOptions(columns={"x": "x"})).epochs["x"].tolist() == [1, 2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (stationxml(("", "", 0), ("", "", 0)), "all 2 stations are in the same place"),
        ("sensor,x,y,z\nA,0,0,0\nB,0,0,0\nC,0,0,0\n", "all 3 stations are in the same place"),
        (stationxml((elements(x=1, y=2, z=3), "", 0), ("", "", 0)), "S1 has no mine coordinates"),
        (stationxml(("", "", 5)).replace("<Depth>", '<Depth unit="FATHOMS">'), "'FATHOMS'"),
    ],
    ids=["zeros", "table", "one without", "unit"],
)
def test_positions_that_were_not_filled_in(write, text, message):
    with pytest.raises(InputError, match=rf"table\.csv.*{message}"):
        read_sensor_table(write(text))


@pytest.mark.parametrize(("elevation", "z"), [(5000, 1524), (7000, 1524)])
def test_stationxml_in_feet(write, elevation, z):
    text = stationxml(("", "", 40)).replace("<Depth>0", '<Depth unit="FEET">2000')
    text = text.replace("<Elevation>0", '<Elevation unit="FEET">7000', 1)
    text = text.replace("<Elevation>0", f'<Elevation unit="FEET">{elevation}')
    assert read_sensor_table(write(text)).epochs["z"].tolist() == pytest.approx([z])


def test_seisans_station_list(write):
    text = (
        "RESET TEST(02)=9.0\n\n  AAA 6030.00N  515.00E  50\n  AAA 6100.00N  515.00E  50\n"
        "-BBBBB6031500N  515000E1200\n\n  6.200     0.00\n"
    )
    table = read_sensor_table(write(text, "STATION0.HYP"))
    assert table.epochs[["sensor", "z"]].to_numpy().tolist() == [["AAA", 50], ["BBBBB", -1200]]
    assert table.origin == (60.51, 5.25)
    assert table.epochs["y"].diff()[1] == pytest.approx(1.5 * 1857, rel=1e-3)
