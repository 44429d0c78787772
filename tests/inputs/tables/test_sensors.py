import datetime as dt
import gzip
import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from seisvitals._core.errors import InputError
from seisvitals.inputs.tables.options import TableOptions
from seisvitals.inputs.tables.sensors import read_sensor_table

CLEAN = "sensor,x,y,z\n007,1250.5,20480,-310.25\nNA,1300,20510.75,15\n"
ROWS = [["007", 1250.5, 20480, -310.25], ["NA", 1300, 20510.75, 15]]
BODY = CLEAN.split("\n", 1)[1]


@pytest.fixture
def read(write):
    return lambda text, **options: read_sensor_table(write(text), TableOptions(**options))


def rows(table):
    return table.epochs[["sensor", "x", "y", "z"]].to_numpy().tolist()


def spans(table):
    return [[str(time) for time in row] for row in table.epochs[["start", "end"]].itertuples(False)]


FORMS = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "bars": "#" + CLEAN.replace(",", " | "),
    "spaces": "# " + CLEAN.replace(",", " "),
    "aligned": "Site name  X (m)  Y (m)  Z (m)\n" + BODY.replace(",", "   "),
    "decimal comma": CLEAN.replace(",", ";").replace(".", ","),
    "thousand points": "sensor;x;y;z\n007;1.250,5;20.480;-310,25\nNA;1.300;20.510,75;15\n",
    "thousand commas": 'sensor,x,y,z\n007,"1,250.5","20,480",−310.25\nNA,"1,300","20,510.75",15',
    "thousand spaces": "sensor;x;y;z\n007;1 250,5;20\xa0480;-310,25\nNA;1'300;20 510,75;15\n",
    "spaced units": "sensor x (m) y (m) z (m)\n" + BODY.replace(",", " "),
    "title and footer": f"Sensor list, x and y\n\n{CLEAN}\n,,,\nExported by survey\nTotal,2,,\n",
    "comments": CLEAN.replace("NA,", "#OLD,1,2,3\n# a, b, c, d, e\nNA,"),
    "joined files": CLEAN.replace("NA,", "sensor,x,y,z\nNA,"),
    "unit row": "sensor,x,y,z\n,[m],[m],[m]\n" + BODY,
    "one unit": "sensor,x,y,z,\n,-,-,m,\n" + BODY.replace("\n", ",\n"),
    "padded quotes": CLEAN.replace("007,", '"007" , ').replace("NA,", '="NA",'),
    "wrapped header": 'sensor,"Easting\n(m)",y,z\n' + BODY,
    "grid prefix": "Name,MGA94_Easting,MGA94_Northing,AHD RL\n" + BODY,
    "camel case": "StationName,LocationX,LocationY,ElevationM\n" + BODY,
    "northing first": "Station,X (north),Y (east),Z\n007,20480,1250.5,-310.25\nNA,20510.75,1300,15",
    "depth": "sensor,E,N,Depth\n007,1250.5,20480,310.25\nNA,1300,20510.75,-15\n",
    "other columns": "id,sensor,x error,x,y,depth,elevation,lat,lon\n"
    "1,007,9,1250.5,20480,5,-310.25,1,1\n2,NA,9,1300,20510.75,5,15,1,1\n",
    "gzip": gzip.compress(CLEAN.encode()),
    "utf-16": CLEAN.encode("utf-16"),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_one_table(read, form):
    assert rows(read(FORMS[form])) == ROWS


@pytest.mark.parametrize(
    ("header", "options", "metres"),
    [
        ("sensor,x_ft,y_ft,z", {}, [30.48, 60.96, 91.44]),
        ("sensor,x,y,z\n,ft,ft,m", {}, [30.48, 60.96, 300]),
        ("sensor,x (km),y (km),z (m)", {}, [1e5, 2e5, 300]),
        ("sensor,x,y,z", {"length_unit": "ft", "elevation_unit": "m"}, [30.48, 60.96, 300]),
        ("sensor,x,y,Z (positive down)", {"depth_datum_m": 1000}, [100, 200, 700]),
        ("sensor,x,y,z", {"columns": {"x": "Y", "y": "x", "depth": "z"}}, [200, 100, -300]),
        ("Nr,Ost,Nord,Höhe", {"columns": {"x": "Ost", "y": "Nord", "z": "Höhe"}}, [100, 200, 300]),
    ],
)
def test_units_and_named_columns(read, header, options, metres):
    assert rows(read(f"{header}\nA,100,200,300\n", **options))[0][1:] == pytest.approx(metres)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("sensor,x,y,z\n", "no rows"),
        ("A,1,2,3\n", "no header"),
        ("sensor,x,y\nA,1,2\n", r"no z column.*sensor_table\.columns\.z"),
        ("sensor,x,y,z\n\nA,1,2,3\nB,1,oops,3\n", "line 4, column 'y': 'oops'"),
        ("sensor,x,y,z\nA,1,2,3\nB\n", "line 3, column 'x'"),
        ("sensor,x,y,z\nA,1,2,inf\n", "finite"),
        ("sensor,x,y,z\nA,1,5,2,3\n", "line 2.*5 cells"),
        ("sensor x y z start end\nA 1 2 3 2024-01-01\n", "line 2.*Write -"),
        ('sensor,x,y,z,note\nA,1,2,3,"a\nB,4,5,6,b\n', "line 2.*quotation"),
        ("sensor;x;y;z\nA;1.234;2;3\n", r"'1.234'.*sensor_table\.decimal"),
        ("sensor;x;y;z\nA;1,234;2;3\n", r"'1,234'.*sensor_table\.decimal"),
        ("sensor;x;y;z\nA;1,5;2,5;3.5\n", "'3.5' is not a number"),
        ("sensor,Mine X,UTM X,y,z\nA,1,2,3,4\n", "both 'Mine X' and 'UTM X'"),
        ("sensor,x,x,y,z\nA,1,2,3,4\n", "could be the x column"),
        ("sensor,x,y,z (ft)\nA,1,2,3\n", "length_unit"),
        ("All in feet\nsensor,x,y,z\nA,1,2,3\n", "length_unit"),
        ("sensor,x (miles),y,z\nA,1,2,3\n", "not supported"),
        ("sensor,x,y,z\nA,27.41,-26.42,3\nB,27.43,-26.4,3\n", "degrees"),
        ("sensor,x,y,depth\nA,1,2,-300\n", "negative depth"),
        ("sensor,x,y,surface elevation,depth\nA,1,2,300,50\n", "ground above"),
        ("sensor,lat,lon,z\nA,117,-30,3\n", "'117' is not within"),
        ("sensor,x,y,z\nA,1,2,3\nA,4,5,6\n", "lines 2 and 3.*'A'"),
        ("sensor,x,y,z\n,1,2,3\n", "is empty"),
        ("sensor,x,y,z,start\nA,1,2,3,01/02/2024\n", "2024-01-02 or 2024-02-01.*day_first"),
        ("sensor,x,y,z,start\nA,1,2,3,15-01-24\n", "2015-01-24 or 2024-01-15"),
        ("sensor,x,y,z,start,end\nA,1,2,3,13/01/2024,02/14/2024\n", "not written day first"),
        ("sensor,x,y,z,start\nA,1,2,3,March 2024\n", "not a date"),
        ("sensor,x,y,z,start\nA,1,2,3,2024-02-30\n", "not a date"),
        ("sensor,x,y,z,start\nA,1,2,3,2024-02-03 10:00 EST\n", "not a date"),
        ("sensor,x,y,z,start,end\nA,1,2,3,2024-02-03,2024-01-01\n", "not after"),
        ("sensor,x,y,z,start (SAST)\nA,1,2,3,2024-02-03\n", "time_zone"),
        ("sensor,x,y,z\n北部矿井,1,2,3\n".encode("gbk"), r"sensor_table\.encoding"),
        (b"\xd0\xcf\x11\xe0....", "xlsx"),
        (b"PK\x03\x04....", "xlsx"),
        (b"PAR1....", "Parquet"),
        ("<?xml version='1.0'?><html/>", "not StationXML"),
    ],
)
def test_refusals_name_the_file_and_the_cause(read, text, message):
    with pytest.raises(InputError, match=rf"table\.csv.*{message}"):
        read(text)


def test_options_settle_what_is_ambiguous(read):
    text = "sensor;x;y;z;start\n矿;1.234;2;3;01/02/2024\n".encode("gbk")
    table = read(text, decimal=",", day_first=True, encoding="gbk")
    assert rows(table) == [["矿", 1234, 2, 3]]
    assert spans(table) == [["2024-02-01 00:00:00", "NaT"]]


@pytest.mark.parametrize(
    ("start", "end"),
    [
        ("2024-02-01", "2024-03-20"),
        ("01/02/2024", "20/03/2024"),
        ("2/1/24", "3/20/24"),
        ("01.02.2024", "20.3.2024"),
        ("1-Feb-24", '"March 20, 2024"'),
        ("20240201", "2024-080"),
        ("45323", "45371"),
        ("2024-02-01T02:00+02:00", "2024-03-20 24:00"),
        ("2024/2/1 12:00 AM", "2024-03-21T00:00:00Z"),
    ],
)
def test_date_spellings_and_an_end_that_includes_its_day(read, start, end):
    table = read(f"sensor,x,y,z,Installed,Date removed\nA,1,2,3,{start},{end}\n")
    assert spans(table) == [["2024-02-01 00:00:00", "2024-03-21 00:00:00"]]
    assert table.epochs["start"].dtype == table.epochs["end"].dtype == "datetime64[ns]"


def test_local_dates_follow_daylight_saving(read):
    text = "sensor,x,y,z,start date,start time,end\nA,1,2,3,2024-01-10,06:00,2024-03-31\n"
    table = read(text, time_zone="Europe/Warsaw")
    assert spans(table) == [["2024-01-10 05:00:00", "2024-03-31 22:00:00"]]


@pytest.mark.parametrize("first_end", ["", "-", "present", "9999-12-31", "2024-03-01"])
def test_a_move_ends_the_earlier_epoch(read, first_end):
    table = read(f"sensor,x,y,z,start,end\nA,1,2,3,2024-01-01,{first_end}\nA,90,2,3,2024-03-01,\n")
    assert spans(table) == [
        ["2024-01-01 00:00:00", "2024-03-01 00:00:00"],
        ["2024-03-01 00:00:00", "NaT"],
    ]


def test_a_sensor_may_move_back(read):
    stays = "A,1,2,3,2021-01-01\nA,90,2,3,2022-01-01\nA,1,2,3,2023-01-01\n"
    table = read("sensor,x,y,z,start\n" + stays)
    assert table.epochs["x"].tolist() == [1, 90, 1]
    assert [end[:4] for _, end in spans(table)] == ["2022", "2023", "NaT"]


@pytest.mark.parametrize(("start", "read_as"), [("1891-02-01", "1891"), ("0001-01-01", "NaT")])
def test_early_starts(read, start, read_as):
    assert spans(read(f"sensor,x,y,z,start\nA,1,2,3,{start}\n"))[0][0][:4] == read_as


@pytest.mark.parametrize(
    ("headers", "options", "z"),
    [
        ("lat,lon,elevation,depth", {}, 170),
        ("lat,lon,elevation,depth (ft)", {}, 250 - 24.384),
        ("lat,lon,elevation,depth", {"columns": {"z": "elevation"}}, 250),
        ("lat,lon,z,depth", {}, -80),
        ("x,y,elevation,depth", {}, 250),
        ("x,y,surface elevation,depth", {"elevation_of": "ground"}, 170),
    ],
)
def test_a_depth_beside_an_elevation(read, headers, options, z):
    table = read(f"sensor,{headers}\nA,50,19,250,80\n", **options)
    assert table.epochs["z"].tolist() == pytest.approx([z])


def test_columns_that_were_not_used_are_named(read):
    table = read("sensor,ID,x,y,z,depth,Fitted on\nA,1,1,2,3,4,2024-01-01\n")
    assert table.notes[-1] == "Columns not used: 'depth', 'Fitted on'."
    assert "not used" not in " ".join(read(CLEAN).notes)


def test_a_row_without_dates(read):
    text = "sensor,x,y,z,start\nA,1,2,3,2024-01-01\nB,40,5,6,\n"
    assert spans(read(text))[1] == ["NaT", "NaT"]
    assert any("No dates for B" in note for note in read(text).notes)
    assert rows(read(text, undated="skip")) == [["A", 1, 2, 3]]


def test_only_the_odd_undated_sensor_is_taken_as_never_installed(read):
    dated = "".join(f"S{k},{k}0,2,3,2020-01-01,2030-01-01\n" for k in range(10))
    text = f"sensor,x,y,z,start,end\n{dated}B,40,5,6,,\n"
    said = " ".join(read(text).notes)
    assert "never installed, for having no dates: B" in said and "always active" not in said
    assert len(rows(read(text))) == 10
    assert len(rows(read(text, undated="active"))) == 11
    assert len(rows(read(text + "C,50,5,6,2020-01-01,\n"))) == 12
    assert len(rows(read(text + "C,50,5,6,,\n"))) == 12


def test_names_grow_only_where_they_clash(read):
    table = read(
        "network,station,location,channel,x,y,z\nAA,S1,,GPZ,1,2,3\nBB,S1,,GPZ,50,2,3\n"
        "AA,S2,00,GPZ,1,2,3\nAA,S2,10,GPZ,1,2,9\nAA,S3,,GPZ,7,8,9\nAA,S3,,GPN,7,8,9\n"
    )
    assert list(table.epochs["sensor"]) == ["AA.S1", "BB.S1", "S2.00", "S2.10", "S3"]


def test_a_networks_letter_case_makes_no_second_sensor(read):
    table = read("network,station,channel,x,y,z\nAA,S1,GPZ,1,2,3\naa,S1,GPN,1,2,3\n")
    assert list(table.epochs["sensor"]) == ["S1"]


def test_descriptions_are_not_codes(read):
    table = read("Site,ID,Location,x,y,z\nDeep,1,Level 5,1,2,3\nDeep,2,Level 6,50,2,3\n")
    assert list(table.epochs["sensor"]) == ["1", "2"]
    assert list(table.epochs["location"]) == ["", ""]


@pytest.mark.parametrize(("elevation", "z"), [("0.307", 307), ("307.5", 307.5), ("2", 2)])
def test_geographic_table_across_the_180th_meridian(read, elevation, z):
    table = read(f"Name,Lat,Lon,Elevation\nA,0,179.99,{elevation}\nB,0,-179.99,{elevation}\n")
    assert table.epochs["x"].tolist() == pytest.approx([-1113.195, 1113.195])
    assert table.epochs["z"].tolist() == pytest.approx([z, z])
    assert any("taken as km" in note for note in table.notes) == (elevation == "0.307")


def test_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Sites")
    sheet.append(["Sensor register"])
    sheet.append([None, "Sensor", "X", "Y", "Z", "End"])
    sheet.append([None, 7, 1.234, "200", -3, dt.datetime(2024, 3, 20)])
    sheet["B3"].number_format = "000"
    book.save(path := tmp_path / "sensors.xlsx")
    table = read_sensor_table(path)
    assert rows(table) == [["007", 1.234, 200, -3]]
    assert spans(table) == [["NaT", "2024-03-21 00:00:00"]]

    book.copy_worksheet(sheet)["C3"] = "oops"
    book.save(path)
    with pytest.raises(InputError, match=r"sensor_table\.sheet"):
        read_sensor_table(path)
    with pytest.raises(InputError, match="sheet 'Sites Copy', row 3, column 'X'"):
        read_sensor_table(path, TableOptions(sheet="sites copy"))


def test_day_numbers_count_from_the_workbooks_own_first_day(tmp_path):
    book = openpyxl.Workbook()
    book.epoch = openpyxl.utils.datetime.CALENDAR_MAC_1904
    book.active.append(["sensor", "x", "y", "z", "start", "end"])
    days = (dt.date(2024, 2, 1) - dt.date(1904, 1, 1)).days
    book.active.append(["A", 1, 2, 3, days, dt.datetime(2024, 3, 20)])
    book.save(path := tmp_path / "sensors.xlsx")
    assert spans(read_sensor_table(path)) == [["2024-02-01 00:00:00", "2024-03-21 00:00:00"]]


def test_parquet(tmp_path):
    frame = pd.DataFrame(ROWS, columns=["sensor", "x", "y", "z"]).set_index("sensor")
    frame.assign(end=pd.to_datetime(["2024-03-20", None])).to_parquet(tmp_path / "s.parquet")
    table = read_sensor_table(tmp_path / "s.parquet")
    assert rows(table) == ROWS
    assert spans(table) == [["NaT", "2024-03-21 00:00:00"], ["NaT", "NaT"]]


def test_folder_of_stationxml(tmp_path):
    from obspy import UTCDateTime
    from obspy.core.inventory import Channel, Inventory, Network, Station

    def channel(code, elevation, depth, start, end=None):
        dates = {"start_date": UTCDateTime(start, 1, 1), "end_date": end and UTCDateTime(end, 1, 1)}
        return Channel(code, "", 10, 20, elevation, depth, sample_rate=500, **dates)

    stations = {
        "A": [
            *(channel(code, 500, 100, 2020, 2021) for code in ("DPZ", "DPN", "LOG")),
            channel("GPZ", 400, 100, 2021, 2022),
            channel("GPZ", 300, 200, 2022, 2599),
        ],
        "B": [channel("DPZ", 500, 0, 2020), channel("DNZ", 500, 0, 2020)],
        "C": [],
    }
    for code, channels in stations.items():
        inventory = Inventory([Network("XX", [Station(code, 10, 20, 500, channels)])])
        inventory.write(str(tmp_path / f"{code}.xml"), "STATIONXML")
    table = read_sensor_table(tmp_path)
    assert table.origin == (10, 20)
    assert sorted(zip(table.epochs["sensor"], table.epochs["z"], strict=True)) == [
        *(("A", 300), ("A", 400), ("B.N", 500), ("B.P", 500), ("C", 500))
    ]
    assert ["2020-01-01 00:00:00", "2022-01-01 00:00:00"] in spans(table)


def test_limits(read, tmp_path):
    with pytest.raises(InputError, match="100,000 rows"):
        read("sensor,x,y,z\n" + "A,1,2,3\n" * 101_000)
    with pytest.raises(InputError, match="1,000 columns"):
        read("sensor,x,y,z" + ",a" * 1000 + "\n")
    with pytest.raises(InputError, match="64 MiB"):
        read(gzip.compress(bytes(2**20)) * 10_000)
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as file:
        file.writestr("sheet.xml", bytes(65 * 2**20))
    with pytest.raises(InputError, match="64 MiB"):
        read_sensor_table(tmp_path / "big.xlsx")


def test_a_plain_table_needs_no_heavy_imports(write):
    code = (
        "import sys; import seisvitals.inputs.tables.options; assert 'pandas' not in sys.modules;"
        "from seisvitals.inputs.tables import catalogue, sensors;"
        "sensors.read_sensor_table(sys.argv[1]);"
        "assert not {'obspy', 'pyproj', 'openpyxl', 'charset_normalizer'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code, write(CLEAN)], check=True)


@settings(max_examples=15, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    sensors=st.dictionaries(
        st.text('a07 ,;"._-', max_size=6).map("0{}é".format),
        st.tuples(*[st.integers(-(10**8), 10**8).map(lambda cm: cm / 100)] * 3),
        min_size=1,
        max_size=5,
    ),
    style=st.sampled_from([(",", "."), (";", ","), ("\t", "."), ("\t", ","), ("|", ".")]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_round_trip(read, sensors, style, encoding):
    frame = pd.DataFrame(sensors, index=["x (m)", "y (m)", "z (m)"]).T.rename_axis("sensor")
    epochs = read(frame.to_csv(sep=style[0], decimal=style[1]).encode(encoding)).epochs
    assert list(epochs["sensor"]) == list(sensors)
    np.testing.assert_array_equal(epochs[["x", "y", "z"]], frame)


@pytest.mark.parametrize("error", ["#DIV/0!", "#REF!", "#NAME?", "#WERT!"])
def test_a_spreadsheet_error_in_the_first_column_is_no_comment(read, error):
    with pytest.raises(InputError, match="line 3, column 'x'"):
        read(f"x,y,z,sensor\n1,2,3,A\n{error},5,6,B\n7,8,9,C\n")


@pytest.mark.parametrize(("kind", "channel"), [("MEMS", "HNZ"), ("FBA", ""), ("accel", "")])
def test_an_accelerometer_needs_only_its_sensitivity(tmp_path, kind, channel):
    rows = f"A,0,0,0,{kind},{channel},1000\nB,9,0,0,{kind},{channel},1000\n"
    (path := tmp_path / "sensors.csv").write_text(f"sensor,x,y,z,kind,channel,sensitivity\n{rows}")
    responses = read_sensor_table(path).responses
    assert [set(response["gain_db"].split()) for response in responses] == [{"60.00"}] * 2
