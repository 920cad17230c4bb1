"""Text tables and arrays, as people save them: each is read as meant, or refused by its line."""

import io
from pathlib import Path

import numpy as np
import pytest

TIME = 2.5 + np.arange(40) / 250
VALUES = np.round(1500 * np.sin(np.arange(40.0)), 2)
GERMAN = str.maketrans(",.", ".,")


def lines(pattern, **columns):
    columns = {"t": TIME, "x": VALUES, "i": range(len(TIME)), **columns}
    rows = zip(*columns.values(), strict=True)
    return "".join(pattern.format(**dict(zip(columns, row, strict=True))) + "\n" for row in rows)


def edited(text, line, replacement):
    parts = text.splitlines(keepends=True)
    parts[line - 1] = replacement
    return "".join(parts)


PLAIN = "time,value\n" + lines("{t:.3f},{x}")
TIMED = {
    "plain": PLAIN,
    "no heading": lines("{t:.3f},{x}"),
    "spaces": "# time (seconds)      strain * 1.e21\n" + lines("  {t:.18e} {x:.18e}"),
    "tabs": PLAIN.replace(",", "\t"),
    "bars": PLAIN.replace(",", " | "),
    "padded commas": PLAIN.replace(",", ",\t"),
    "decimal commas": "Zeit;Wert\n" + lines("{t:.3f};{x}").translate(GERMAN),
    "decimal commas and spaces": lines("{t:.3f} {x}").translate(GERMAN),
    "decimal commas in quotes": lines('"{t:.3f}"|"{x}"').translate(GERMAN).replace("|", ","),
    "thousands": lines('{t:.3f},"{x:,}"'),
    "thousands points": lines("{t:.3f};{x:,}").translate(GERMAN),
    "thousands spaces": lines("{t:.3f};{x:,}").replace(",", "\u202f").replace(".", ","),
    "titles": "Run 7, 2024-05-01\nPoints,40\n\n" + PLAIN,
    "settings": "Model,DS1104\nPoints,40\n" + lines("{t:.3f},{x}"),
    "comments": edited(PLAIN, 1, "% made by hand\n") + "# the end\n",
    "empty rows": PLAIN.replace("\n2.54", "\n\n,\n  \n2.54") + ",\n\n",
    "crlf": PLAIN.replace("\n", "\r\n"),
    "cr": PLAIN.replace("\n", "\r"),
    "no last line end": PLAIN[:-1],
    "last separator": PLAIN.replace("\n", ",\n"),
    "typographic minus": PLAIN.replace("-", "\u2212"),
    "fortran": lines("{t:.6E} {x:.6E}").replace("E", "D"),
    "time last": "value,time\n" + lines("{x},{t:.3f}"),
    "labels": "probe,time,value,note\n" + lines("A,{t:.3f},{x},ok"),
    "pandas index": ",t,x\n" + lines("{i},{t:.3f},{x}"),
    "milliseconds": "time_ms,value\n" + lines("{t:.0f},{x}", t=TIME * 1e3),
    "units row": "Time,Channel A\n(\u00b5s),(V)\n\n" + lines("{t:.0f},{x}", t=TIME * 1e6),
    "units after spaces": "t [ms] u [V]\n" + lines("{t:.0f} {x}", t=TIME * 1e3),
    "clock": lines("00:00:{t:06.3f},{x}"),
}


@pytest.mark.parametrize("name", TIMED)
def test_a_column_of_times_gives_the_rate_and_the_origin(phast, name):
    time, values = phast.decode("-", input=TIMED[name].encode())
    np.testing.assert_allclose(time, TIME, rtol=1e-12)
    np.testing.assert_allclose(values, VALUES, rtol=1e-6)


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(phast, encoding):
    time, values = phast.decode("-", input=TIMED["units row"].encode(encoding))
    np.testing.assert_allclose(time, TIME, rtol=1e-12)
    np.testing.assert_allclose(values, VALUES, rtol=1e-6)


UNTIMED = {
    "column": lines("{x}"),
    "heading": "Time series 1\nvolts\n" + lines("{x}"),
    "decimal commas": lines("{x:.3f}").translate(GERMAN),
    "index": "sample,value\n" + lines("{i},{x}"),
    "pandas series": ",0\n" + lines("{i},{x}"),
    "row": lines("{x}").replace("\n", ", "),
    "double spaced": lines("{x}\n"),
}


@pytest.mark.parametrize("name", UNTIMED)
def test_values_alone_need_a_rate(phast, name):
    text = UNTIMED[name].encode()
    assert "--rate" in phast.refuses(phast.decoding("-"), input=text)
    time, values = phast.decode("-", "--rate", 10, input=text)
    np.testing.assert_allclose(time, np.arange(40) / 10)
    np.testing.assert_allclose(values, VALUES, rtol=1e-6)


@pytest.mark.parametrize(("rate", "digits"), [(44100, ".6f"), (360, ".3f"), (16384, "g")])
def test_rounded_times_give_the_exact_rate(phast, rate, digits):
    text = "".join(f"{i / rate:{digits}},{i % 3}\n" for i in range(5000))
    time, _ = phast.decode("-", input=text.encode())
    np.testing.assert_allclose(time, np.arange(5000) / rate, rtol=1e-12)


def test_dates_count_from_the_first(phast):
    text = (
        b"when,level\n2024-02-28 23:59:59.5,1\n2024-02-29 00:00:00.0,5\n2024-02-29 00:00:00.5,2\n"
    )
    time, values = phast.decode("-", input=text)
    assert (list(time), list(values)) == ([0, 0.5, 1], [1, 5, 2])


@pytest.mark.parametrize("pattern", ["{t:.3f} s,{x}", "{i}/03/24,{x}"])
def test_times_in_a_form_that_is_not_read_are_named(phast, pattern):
    text = ("time,value\n" + lines(pattern)).encode()
    assert "the times in column 1, time," in phast.refuses(phast.decoding("-"), input=text)
    _, values = phast.decode("-", "--rate", 250, input=text)
    np.testing.assert_allclose(values, VALUES, rtol=1e-6)


def test_a_spreadsheets_serial_dates_are_not_taken_for_seconds_in_silence(phast):
    serial = lines("{t},{x}", t=range(45361, 45401))
    phast.decode("-", input=f"date,level\n{serial}".encode(), warning="'days'")
    time, _ = phast.decode("-", input=f"days,level\n{serial}".encode())
    np.testing.assert_allclose(np.diff(time), 86400)


def test_one_of_several_columns_is_picked_and_never_in_silence(phast):
    text = ("time,left (V),right (V)\n" + lines("{t:.3f},{x},{y}", y=-VALUES)).encode()
    _, values = phast.decode("-", input=text, warning="using column 2, left")
    np.testing.assert_allclose(values, VALUES, rtol=1e-6)
    for column in ("3", "right", "Right (V)"):
        _, values = phast.decode("-", "--column", column, input=text)
        np.testing.assert_allclose(values, -VALUES, rtol=1e-6)
    assert "2 left (V)" in phast.refuses(phast.decoding("-"), "--column", "middle", input=text)


DRIFTING = np.cumsum(np.linspace(0.99, 1.01, 3000))
FAULTS = {
    "lost line": (edited(PLAIN, 20, ""), "line 20: the times are uneven"),
    "repeated time": (edited(PLAIN, 20, "2.568,1\n"), "line 20: the time repeats"),
    "time goes back": (edited(PLAIN, 20, "1,1\n"), "line 20: the time goes back"),
    "drift": ("".join(f"{t},{t % 1}\n" for t in DRIFTING), "drifted"),
    "gap": (edited(PLAIN, 20, "2.572,\n"), "line 20: the value in column 2 is missing"),
    "gap at the start": (edited(PLAIN, 2, "2.500,\n"), "line 2: the value"),
    "word at the start": (edited(PLAIN, 2, "2.500,n/a\n"), "line 2: the value 'n/a'"),
    "nan": (edited(PLAIN, 20, "2.572,NaN\n"), "line 20: the value in column 2 is NaN"),
    "overflow": (edited(PLAIN, 20, "2.572,1e999\n"), "line 20: the value in column 2 is inf"),
    "bare thousands": (edited(PLAIN, 20, "2.572,1,234.5\n"), "line 20 has 3 columns"),
    "error, not comment": (edited(lines("{x}"), 7, "#DIV/0!\n"), "line 7: the value '#DIV/0!'"),
    "lone quotes": (edited(lines("{x}"), 7, '""\n'), "line 7: the value in column 1 is missing"),
    "footer": (PLAIN + "total,12\n", "line 42"),
    "brackets": ("t,x\n0,1\n1,(2)\n2,(3)\n3,4\n", "line 3: the value '(2)'"),
    "one or two": ("5,25\n3,75\n4,5\n", "--decimal"),
    "thousands or decimals": ("1\t1,250\n2\t3,750\n", "--decimal"),
    "on its side": (
        lines("{t}").replace("\n", ",") + "\n" + lines("{x}").replace("\n", ","),
        "pose",
    ),
    "times alone": ("time\n" + lines("{t}"), "no column of values"),
    "prose": ("Dear reader,\nthis is no table.\n", "no table of numbers"),
}


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_is_refused_with_its_line(phast, name):
    text, cause = FAULTS[name]
    assert cause in phast.refuses(phast.decoding("-"), "--rate", 250, input=text.encode())


def test_the_user_settles_what_is_in_doubt(phast):
    _, values = phast.decode("-", "--rate", 1, "--decimal", "comma", input=b"5,25\n3,75\n4,5\n")
    assert list(values) == [5.25, 3.75, 4.5]
    uneven = FAULTS["lost line"][0].encode()
    _, values = phast.decode("-", "--rate", 250, "--time-column", "none", input=uneven)
    np.testing.assert_allclose(values, np.delete(VALUES, 18), rtol=1e-6)
    time, _ = phast.decode("-", "--time-column", 1, input=UNTIMED["index"].encode())
    assert list(time) == list(range(40))


def test_an_empty_line_among_bare_values_is_pointed_out(phast):
    phast.decode("-", "--rate", 1, input=b"1\n5\n\n2\n4\n", warning="line 3 is empty")


def test_values_too_small_for_a_float_are_pointed_out(phast):
    phast.decode("-", "--rate", 1, input=b"1e-50\n-1e-50\n", warning="too small")


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


@pytest.mark.parametrize("kind", ["<f2", "<f4", ">f8", "i1", "u1", ">i2", "<u4", "<i8", "?"])
def test_arrays_of_each_type(phast, kind):
    array = (VALUES / 16 + (100 if "u" in kind else 0)).astype(kind)
    _, values = phast.decode("-", "--rate", 1, input=npy(array))
    np.testing.assert_allclose(values, array.astype(float), rtol=1e-6)


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("transposed", [False, True])
def test_the_longer_axis_of_an_array_is_time(phast, order, transposed):
    def saved(array):
        return npy(np.array(array.T if transposed else array, order=order))

    channels = np.random.default_rng(0).normal(size=(20000, 2))
    _, values = phast.decode("-", "--rate", 1, input=saved(channels))
    np.testing.assert_allclose(values, channels, rtol=1e-6)
    time, values = phast.decode("-", input=saved(np.c_[TIME, VALUES].astype("f4")))
    np.testing.assert_allclose(time, TIME, rtol=1e-12)
    np.testing.assert_allclose(values, VALUES, rtol=1e-6)


@pytest.mark.parametrize(
    ("array", "cause"),
    [
        (VALUES.astype(np.clongdouble), "type"),
        (np.zeros(0), "no samples"),
        (np.zeros((2, 3, 4)), "two axes"),
        (np.zeros(4, [("t", "f8")]), "named fields"),
        (np.array(["one"]), "type"),
        (np.c_[TIME**3, VALUES], "uneven"),
    ],
)
def test_arrays_that_are_no_signal(phast, array, cause):
    assert cause in phast.refuses(phast.decoding("-"), "--rate", 1, input=npy(array))


def test_a_truncated_array_gives_what_is_there(phast):
    Path("cut.npy").write_bytes(npy(VALUES)[:-83])
    _, values = phast.decode("cut.npy", "--rate", 1, warning="truncated")
    np.testing.assert_allclose(values, VALUES[:29], rtol=1e-6)
