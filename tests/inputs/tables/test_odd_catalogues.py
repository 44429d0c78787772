"""Catalogues as other programs write them, with the rows that are no events of their own."""

import bz2
import shutil
from pathlib import Path

import numpy as np
import obspy
import pandas as pd
import pytest
from scipy.stats import norm

from seisvitals._core.errors import InputError
from seisvitals.inputs.tables._placeholders import find_placeholders
from seisvitals.inputs.tables.catalogue import read_catalogue
from seisvitals.inputs.tables.options import TableOptions
from seisvitals.inputs.tables.projection import Origin

OBSPY_IO = Path(obspy.__file__).parent / "io"


@pytest.fixture
def read(write):
    return lambda text, **options: read_catalogue(write(text), TableOptions(**options))


def said(catalogue):
    return " ".join(catalogue.notes)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "file",
    [
        "nordic/tests/data/01-0411-15L.S201309",
        "hypodd/tests/data/example.pha",
        "iaspei/tests/data/19670130012028.isf",
        "gse2/tests/data/bulletin/gse_2.0_2_events.txt",
        "ndk/tests/data/multiple_events.ndk",
        "cmtsolution/tests/data/MULTIPLE_EVENTS",
        "pde/tests/data/mchedr.dat",
        "zmap/tests/data/zmap_events.txt",
        "csv/tests/data/catalog.csv",
        "csv/tests/data/events.txt",
        "quakeml/tests/data/neries_events.xml",
        "quakeml/tests/data/qml-example-1.2-RC3.xml",
    ],
)
def test_obspys_own_catalogues(file):
    expected = []
    for event in obspy.read_events(OBSPY_IO / file):
        origin = event.preferred_origin() or event.origins[0]
        size = event.preferred_magnitude() or event.magnitudes[0]
        expected.append([origin.time.datetime, round(-origin.depth, 3), size.mag])
    events = read_catalogue(OBSPY_IO / file).events.round({"z": 3})
    assert events[["time", "z", "magnitude"]].to_numpy().tolist() == sorted(expected)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("format", ["SC3ML", "CSZ", "CSV", "NORDIC"])
def test_what_obspy_writes_in_a_folder_or_packed(tmp_path, format):
    (folder := tmp_path / "events").mkdir()
    (folder / "README.md").write_text("Not a catalogue.")
    name = {"SC3ML": "a.xml", "CSZ": "a.csz", "CSV": "a.csv", "NORDIC": "select.out"}[format]
    obspy.read_events().write(str(folder / name), format)
    (tmp_path / "a.bz2").write_bytes(bz2.compress((folder / name).read_bytes()))
    packs = [shutil.make_archive(tmp_path / "all", kind, folder) for kind in ("zip", "gztar")]
    for path in (folder, tmp_path / "a.bz2", *packs):
        events = read_catalogue(path).events
        assert events["magnitude"].tolist() == [3.0, 4.3, 4.4]
        assert events["z"].tolist() == [-7000, -14400, -1000]


def test_one_bad_event_or_file_of_a_bulletin_is_counted(write, tmp_path):
    heads = [f"# 2024 1 {day} 3 4 5.5 50.0 19.0 1.2 0.{day} 0 0 0 {day}\n" for day in range(1, 6)]
    heads[2] = heads[2].replace("50.0", "****")
    catalogue = read_catalogue(write("".join(f"{head}S1 0.5 1 P\n" for head in heads), "a.pha"))
    assert catalogue.events["magnitude"].tolist() == [0.1, 0.2, 0.4, 0.5]
    assert "unreadable: 1. The first is a.pha, event 3" in said(catalogue)
    for day in range(1, 4):
        write(quakeml(event(day)), f"folder/{day}.xml")
    write(quakeml(event(4))[:300], "folder/4.xml")
    catalogue = read_catalogue(tmp_path / "folder")
    assert len(catalogue.events) == 3
    assert "Files left out as unreadable: 1. The first is folder/4.xml" in said(catalogue)


def event(day, extension="", latitude=0, depth=0, kind="earthquake"):
    values = {"time": f"2024-01-0{day}T01:02:03Z", "latitude": latitude, "longitude": latitude}
    origin = "".join(
        f"<{k}><value>{v}</value></{k}>" for k, v in (values | {"depth": depth}).items()
    )
    return (
        f'<event publicID="smi:a/{day}"><type>{kind}</type><origin>{origin}{extension}</origin>'
        "<magnitude><mag><value>-1</value></mag></magnitude></event>"
    )


def quakeml(*events):
    return (
        '<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" xmlns:m="urn:mine" '
        'xmlns:q="http://quakeml.org/xmlns/quakeml/1.2"><eventParameters>'
        f"{''.join(events)}</eventParameters></q:quakeml>"
    )


@pytest.mark.parametrize(
    "extension",
    [
        "<m:x>10</m:x><m:y>20</m:y><m:z>-30</m:z><m:z_uncertainty>4</m:z_uncertainty>",
        "<m:easting>10</m:easting><m:northing>20</m:northing>",
        "<m:x><m:value>10</m:value></m:x><m:y><m:value>20</m:value></m:y>",
        '<m:position x="10" y="20" z="-30"/>',
        '<m:coordinates>{"x": 20, "y": 10, "z": 30, "coordinate_system": "NED"}</m:coordinates>',
    ],
)
def test_mine_coordinates_in_quakeml(write, extension):
    path = write(quakeml(event(1, extension, depth=30)), "zeros.xml")
    assert read_catalogue(path).events.loc[0, ["x", "y", "z"]].tolist() == [10, 20, -30]
    with pytest.raises(InputError, match="is in mine coordinates"):
        read_catalogue(path, origin=Origin(43, 43))
    path = write(quakeml(event(1, extension, latitude=43, depth=30)), "both.xml")
    assert read_catalogue(path).origin is None
    assert read_catalogue(path, origin=Origin(43, 43)).events["x"].tolist() == [0]


def test_quakeml_with_a_mines_own_types_and_an_odd_value(read):
    events = [event(1, kind="rock fall"), event(2, depth="NaN"), event(3, depth="deep")]
    catalogue = read(quakeml(*events, event(4, kind="open_pit_blast"), event(5)))
    assert catalogue.events["event_type"].tolist() == ["rock fall", "open pit blast", "earthquake"]
    assert "event 3, column 'depth (m)': 'deep'" in said(catalogue)


HYPODD = "".join(
    f"{k} 50.00{k} 19.001 {depth} 10.0 {k}.0 {depth * 1000 - 800} 5 5 5 2023 1 2 3 {k} 5.500 1.{k}"
    " 0 0 9 9 -9.000 0.05 1\n"
    for k, depth in enumerate([0.2, 1.4, 0.8])
)
NAMES = "ID LAT LON DEPTH X Y Z EX EY EZ YR MO DY HR {} MAG NCCP NCCS NCTP NCTS RCC RCT CID\n"
GROWCLUST = "".join(
    f"2023 1 2 3 {k} 5.500 {k} 50.00{k} 19.001 {depth} 1.{k}0 1 1 3 2 9 9 0.1 0.1 -1.0 -1.0 -1.0"
    " 50.0 19.0 1.0\n"
    for k, depth in enumerate([0.2, 1.4, 0.8])
)


@pytest.mark.parametrize("origin", [None, Origin(50, 19)])
@pytest.mark.parametrize(
    "text",
    [NAMES.format("MIN SEC") + HYPODD, NAMES.format("MI SC") + HYPODD, HYPODD, GROWCLUST],
    ids=["words", "manual's names", "no header", "GrowClust"],
)
def test_relocated_events_take_z_from_their_depth(write, text, origin):
    catalogue = read_catalogue(write(text), origin=origin)
    assert catalogue.origin == (50, 19)
    assert catalogue.events["z"].tolist() == pytest.approx([-200, -1400, -800])
    assert str(catalogue.events["time"][2]) == "2023-01-02 03:02:05.500000"


def test_a_mines_own_z_stays_with_its_x_and_y(read):
    rows = "".join(f"2024-01-0{k},{k}00,5,{5000 - k * 100},50,19,0.{k},1\n" for k in (1, 2))
    assert read("time,x,y,z,lat,lon,depth,mag\n" + rows).events["z"].tolist() == [4900, 4800]


@pytest.mark.parametrize(
    ("headers", "cells", "time"),
    [
        ("year,month,day,hour,minute,second", "2023,1,1,0,0,-0.12", "2022-12-31 23:59:59.88"),
        ("year,month,day,hour,minute,second", "2023,1,3,23,59,60.5", "2023-01-04 00:00:00.5"),
        ("yr,mo,dy,hr,mn,sc", "23,11,12,1,2,3", "2023-11-12 01:02:03"),
        ("yyyy,mm,dd,hh,mm,ss", "2023,11,12,1,2,3", "2023-11-12 01:02:03"),
        ("year,month,day,hour,minute,t_0", "2023.0,Nov,12,1,2,3.5", "2023-11-12 01:02:03.5"),
        ("year,month,day,hour,minute", "1891,11,12,1,2", "1891-11-12 01:02"),
        ("year,doy,hour,min,sec", "2024,60,1,2,3", "2024-02-29 01:02:03"),
        ("year,month,day,time", "2023,11,12,01:02:03", "2023-11-12 01:02:03"),
        ("date,hour,minute,second", "13/11/2023,1,2,-3", "2023-11-13 01:01:57"),
        ("time", "2023-01-03 00:23:-0.12", "2023-01-03 00:22:59.88"),
        ("time", "2023/1/3 0:3: 5.2", "2023-01-03 00:03:05.2"),
    ],
)
def test_times_in_parts(read, headers, cells, time):
    text = f"{headers},x,y,z,mag\n{cells},1,2,3,0\n"
    assert read(text).events["time"].tolist() == [pd.Timestamp(time)]
    shifted = read(text, time_zone="Etc/GMT-2").events["time"] + pd.Timedelta(hours=2)
    assert shifted.tolist() == [pd.Timestamp(time)]


def test_a_folders_other_files_settle_the_order_of_day_and_month(write, tmp_path):
    write("time,x,y,z,mag\n03/04/2024 10:00,1,2,3,0\n", "a.csv")
    with pytest.raises(InputError, match=r"a\.csv, line 2.*day_first"):
        read_catalogue(tmp_path)
    write("time,x,y,z,mag\n02/25/2024 10:00,1,2,3,0\n", "b.csv")
    assert read_catalogue(tmp_path).events["time"].dt.month.tolist() == [2, 3]
    write("time,x,y,z,mag\n25/01/2024 10:00,1,2,3,0\n", "c.csv")
    with pytest.raises(InputError, match=r"a\.csv, line 2.*day_first"):
        read_catalogue(tmp_path)


ODD_ROWS = [
    "20/01/2024 10:00,50,19,deep,1,a",
    "20/01/2024 10:00,50,19,inf,1,a",
    "20/01/2024 10:00,50,19,١٢,1,a",
    "20/01/2024 10:00,500,19,1,1,a",
    "20/01/2024 10:00,50,19,1,47,a",
    "20/01/2024 10:00,50,19,1,5,1,a",
    '20/01/2024 10:00,50,19,1,1,"a',
    "20/01/2024 25:61,50,19,1,1,a",
    "31/02/2024 10:00,50,19,1,1,a",
    "01/20/2024 10:00,50,19,1,1,a",
    "20/01/0024 10:00,50,19,1,1,a",
    "27/10/2024 02:30,50,19,1,1,a",  # happens twice
    "\0\0\0\0\0\0 10:00,50,19,1,1,a",
]


@pytest.mark.parametrize("odd", ODD_ROWS)
def test_one_odd_row_is_left_out_but_many_refuse_the_file(read, odd):
    rows = [f"{day}/01/2024 10:00,50,19,1.5,1,a" for day in range(11, 19)]
    header = "time,lat,lon,depth,mag,note"
    catalogue = read("\n".join([header, *rows[:3], odd, *rows[3:]]), time_zone="Europe/Warsaw")
    assert catalogue.events["time"].dt.day.tolist() == list(range(11, 19))
    assert catalogue.events["z"].tolist() == [-1500] * 8
    assert "Rows left out as unreadable: 1. The first is table.csv, line 5" in said(catalogue)
    many = [odd.replace("47", f"4{k}") for k in range(5)]
    with pytest.raises(InputError, match="line"):
        read("\n".join([header, *rows, *many]), time_zone="Europe/Warsaw")


@pytest.mark.parametrize("stray", [60, 999, -9999])
def test_one_odd_depth_does_not_change_the_unit_of_the_others(read, stray):
    rows = [f"2024-01-0{day},50,19,{1.5 if day < 9 else stray},1\n" for day in range(1, 10)]
    assert read("time,lat,lon,depth,mag\n" + "".join(rows)).events["z"][0] == -1500


def magnitudes(rng, count, b=1.0, step=0.1, width=0.2):
    """Gutenberg and Richter's law, of which half is detected at magnitude 1."""
    true = 1 - 3 * width + rng.exponential(1 / (b * np.log(10)), 30 * count)
    seen = true[rng.random(len(true)) < norm.cdf(true, 1, width)][:count]
    return (np.round(seen / step) * step).round(6)


@pytest.mark.parametrize("step", [1e-4, 0.01, 0.1, 0.5])
def test_no_placeholder_is_found_in_natural_magnitudes(step):
    rng = np.random.default_rng(1)
    for count in (30, 300, 10_000):
        for b, width in [(0.7, 0.3), (1, 0.2), (1, 1e-6), (2, 1e-6)]:
            natural = magnitudes(rng, count, b, step, width)
            assert find_placeholders(natural) == []
            natural[::3] = natural[::3].round(1)
            assert find_placeholders(natural) == []


@pytest.mark.parametrize("value", [0, -5, 1.2, 9.9, -12.34])
@pytest.mark.parametrize("step", [0.001, 0.1])
def test_a_pile_at_any_value_is_left_out_and_counted(read, value, step):
    sizes = magnitudes(np.random.default_rng(2), 1000, step=step)
    sizes[::4] = value
    times = pd.date_range("2024-01-01", periods=len(sizes), freq="h")
    text = pd.DataFrame({"time": times, "x": 1, "y": 2, "z": 3, "ML": sizes}).to_csv(index=False)
    catalogue = read(text)
    assert catalogue.events["magnitude"].tolist() == sizes[sizes != value].tolist()
    assert f": {(sizes == value).sum()}." in said(catalogue)
    if abs(value) < 10:
        assert len(read(text, placeholder_magnitudes=[]).events) == len(sizes)


def revised(header, *rows):
    """Rows of a time on 1 January, x, a magnitude and other cells, after some other events."""
    others = [
        f"02 0{k}:00:00.5,{k}000,2," + f"9{k}," * header.count(",") + f"9{k}" for k in range(5)
    ]
    lines = [f"0,0,2024-01-{row}" for row in (*(f"01 {row}" for row in rows), *others)]
    return "\n".join([f"y,z,time,x,mag,{header}", *lines])


@pytest.mark.parametrize(
    ("header", "rows", "kept"),
    [
        ("id", ["10:00:00.1,5,1.0,7", "10:00:01.4,900,1.9,7"], [1.9]),
        ("EventID,version", ["10:00:00.1,5,1.0,7,10", "10:00:00.2,9,1.1,7,9"], [1.0]),
        (
            "event,updated",
            ["10:00:00.1,5,1.0,a,2024-03-01T00:00Z", "10:00:00.2,9,1.1,a,2024-02-01T00:00Z"],
            [1.0],
        ),
        ("note", ["10:00:00.1,5,1.0,a", "10:00:00.1,30,1.1,b"], [1.1]),
        # These are two events.
        ("note", ["10:00:00.1,5,1.0,a", "10:00:00.1,3000,1.1,b"], [1.0, 1.1]),
        ("note", ["10:00:00.1,5,1.0,a", "10:00:00.3,5,1.1,b"], [1.0, 1.1]),
        ("id", ["10:00:00.1,5,1.0,7", "10:00:00.1,9,1.1,8"], [1.0, 1.1]),
        ("id", ["10:00:00.1,5,1.0,", "10:00:00.3,9,1.1,"], [1.0, 1.1]),
        ("id", ["10:00:00.1,5,1.0,93", "10:00:09.1,9,1.1,94"], [1.0, 1.1]),
        ("id", ["10:00:00.1,5,1.0,7", "10:00:09.1,9,1.1,7", "11:00:00.1,9,1.2,7"], [1.0, 1.1, 1.2]),
    ],
)
def test_only_the_latest_revision_of_an_event_is_kept(read, header, rows, kept):
    catalogue = read(revised(header, *rows))
    assert catalogue.events["magnitude"].tolist() == [*kept, 2, 2, 2, 2, 2]
    assert ("left out as revisions" in said(catalogue)) == (len(kept) < len(rows))


def test_columns_that_were_not_used_are_named(read):
    catalogue = read("time,x,y,z,mag,Energy,id\n2024-01-01,1,2,3,0,9,1\n")
    assert "Columns not used, except by filters: 'Energy'." in catalogue.notes


def test_a_catalogue_without_magnitudes_can_still_give_places(write):
    path = write("source_id,source_lat,source_lon,source_depth_m,time\n1,50,19,700,2024-01-01\n")
    events = read_catalogue(path, needs_magnitudes=False).events
    assert (events["z"].tolist(), events["magnitude"].isna().all()) == ([-700], True)
