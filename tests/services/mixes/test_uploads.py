"""The Lab's files, as laboratories write them. Expected values are the files' own figures."""

import gzip
import io

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pavenoise.core.errors import InputError
from pavenoise.ingest.readers.reading import Upload
from pavenoise.lab.mixes.gradation import grading_of
from pavenoise.services.mixes import uploads

CORES = "sample,height_mm,pulse_time_us,density_kg_m3,air_voids_pct,binder_pct\n"
READINGS = [(500, 0.1), (630, 0.25), (800, 0.9), (1000, 0.5), (1250, 0.2), (1600, 0.125)]


def file(content):
    return Upload("lab.csv", content if isinstance(content, bytes) else content.encode())


def spectrum(header, row):
    return file(header + "\n" + "\n".join(row(hz, alpha) for hz, alpha in READINGS))


def workbook(**sheets):
    data = io.BytesIO()
    with pd.ExcelWriter(data, engine="xlsxwriter") as book:
        for name, columns in sheets.items():
            pd.DataFrame(columns).to_excel(book, sheet_name=name, index=False)
    return Upload("lab.xlsx", data.getvalue())


@pytest.mark.parametrize(
    "content",
    [
        "sieve_mm,passing_pct\n19,100\n4.75,16.5\n0.075,4\n",
        "Sieve size (mm);% Passing\r\n0,075;4\r\n4,75;16,5\r\n19;100\r\n".encode("utf-16"),
        "Mix 7\n\nSieve,Mass,Passing\n19 mm,0,100%\n4.75 mm,835,16.5%\n75 µm,125,4%\nPan,40,\nTotal,1000,\n",
        'Sieve,Percent passing\n"3/4""",100\nNo. 4,16.5\n#200,4\n',
        "sieve_mm,passing_pct\nmm,%\n１９,100\n４．７５,16.5\n0.075,4\n",
        "Sieve (µm),Passing\n19000,100\n4750,16.5\n75,4\n".encode("cp1252"),
    ],
)
def test_a_sieve_analysis_however_it_is_written(content):
    assert uploads.read_grading(file(content)) == grading_of([(19, 100), (4.75, 16.5), (0.075, 4)])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("sieve_mm,retained\n19,0\n5,85\n0.075,97\n", "no column gives passing_pct"),
        ("sieve_mm,passing_pct\n19,100\n5,lots\n0.075,3\n", "lab.csv, row 3, column passing_pct: “lots”"),
        ("sieve_mm,passing_pct\n19,100\n5,\n0.075,3\n", "row 3, column passing_pct: .* missing"),
        ("sieve_mm,passing_pct\n19,100\n5,15\n0.075,30\n", "lab.csv: .*Passing cannot rise"),
        ("sieve_mm,passing_pct\n19,1\n5,0.15\n0.075,0.03\n", "not fractions"),
        ("sieve_mm,passing,passing\n19,100,100\n5,15,20\n0.075,3,4\n", "could both be passing_pct"),
        ("sieve_mm,passing_pct\n", "no rows"),
        ("", "empty"),
    ],
)
def test_a_faulty_sieve_analysis_is_refused_without_naming_the_importers_options(content, message):
    with pytest.raises(InputError, match=message) as refusal:
        uploads.read_grading(file(content))
    assert "--" not in str(refusal.value)


@pytest.mark.parametrize(
    "source",
    [
        spectrum("frequency_hz,alpha", lambda hz, alpha: f"{hz},{alpha}"),
        spectrum("f [Hz]\tα", lambda hz, alpha: f"{hz}\t{alpha}"),
        spectrum("Frequency,Absorption coefficient\nHz,-", lambda hz, alpha: f"{hz},{alpha}"),
        spectrum("Frequency,Absorption\n[kHz],[%]", lambda hz, alpha: f"{hz / 1000},{100 * alpha:g}"),
        spectrum("Frequency;Alpha", lambda hz, alpha: f"{hz} Hz;{alpha}".replace(".", ",")),
        spectrum("Frequency;Alpha", lambda hz, alpha: f"{hz:,};{alpha}".translate(str.maketrans(".,", ",."))),
    ],
)
def test_a_spectrum_however_it_is_written(source):
    assert list(uploads.read_spectrum(source).itertuples(index=False, name=None)) == READINGS


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (spectrum("Frequency,alpha", lambda hz, alpha: f"{hz},{100 * alpha}"), "row 2, column alpha"),
        (spectrum("Frequency,alpha", lambda hz, alpha: f"{hz / 250},{alpha}"), "frequency_khz"),
        (spectrum("Frequency,alpha", lambda hz, alpha: f"{hz:,}".replace(",", ".") + ",0.5"), "row 5"),
        (spectrum("Frequency (rad/s),alpha", lambda hz, alpha: f"{hz},{alpha}"), "no column gives freq"),
        (file("frequency_hz,alpha\n500,0.1\n"), "lab.csv: the number of different frequencies"),
        (file("frequency_hz,alpha\n" + "500,0.1\n" * 10_001), "10,001 rows"),
        (file(b"1" * 6_000_000), "limit of 5 MB"),
        (file(gzip.compress(b"1" * 27_000_000, 1)), "25 MB unpacked"),
    ],
)
def test_a_doubtful_or_oversized_spectrum_is_refused(source, message):
    with pytest.raises(InputError, match=message):
        uploads.read_spectrum(source)


def test_two_materials_in_one_workbook_are_not_pooled():
    sieves = {"sieve_mm": [19, 5, 0.075], "passing_pct": [100, 15, 3]}
    assert uploads.read_grading(workbook(Notes={"by": ["AB"]}, A=sieves)).passing_pct == (100, 15, 3)
    with pytest.raises(InputError, match="each of A, B"):
        uploads.read_grading(workbook(A=sieves, B=sieves))


@pytest.mark.parametrize(
    "content",
    [
        CORES + "007,152.4,41.7,2302,7,5.4",
        CORES + ",mm,µs,kg/m³,%,%\n007,152.4,41.7,2302,7,5.4",
        "Core,Length (m),Transit time (μs),Bulk density (Mg/m³),Voids %,Binder\n007,0.1524,41.7,2.302,7,5.4",
        "ID,Height,Time,Density,Va,Pb\n,in,µs,g/cm3,%,%\n007,6,41.7,2.302,7,5.4",
        CORES + '007,15.24 cm,41.7 us,"2,302 kg/m3",7%,5.4%',
    ],
)
def test_cores_in_any_usual_units(content):
    (specimen,) = uploads.read_specimens(file(content))
    core = specimen.core
    assert (core.height_mm, core.pulse_time_us, core.density_kg_m3) == (152.4, 41.7, 2302)
    assert (specimen.sample, specimen.air_voids_pct, specimen.binder_pct) == ("007", 7, 5.4)


def test_every_faulty_core_is_listed_with_its_row():
    rows = ["a,150,400,2300,,", "b,150,40,2300,,", "c,150,40,2300,0.07,", "d,,40,2300,,"]
    with pytest.raises(InputError) as refusal:
        uploads.read_specimens(file(CORES + "\n".join(rows)))
    assert [line.split(":")[0] for line in str(refusal.value).splitlines()] == [
        "lab.csv, row 2, column pulse_time_us",
        "lab.csv, row 4, column air_voids_pct",
        "lab.csv, row 5, column height_mm",
    ]


def test_what_was_guessed_or_passed_over_is_told():
    text = "core,height_mm,pulse_time_us,density_kg_m3,air\nBéton,150,40,2300,7\nMean,150,40,2300,7"
    told = []
    assert [core.sample for core in uploads.read_specimens(file(text.encode("cp1252")), told.append)] == [
        "Béton"
    ]
    for note in ("read as cp1252", "Rows passed over: 3 (Mean)", "Columns not used: air"):
        assert note in told[0]


def test_two_columns_for_one_quantity_must_agree():
    with pytest.raises(InputError, match="different density"):
        uploads.read_specimens(file("height_mm,pulse_time_us,density_kg_m3,Gmb\n150,40,2300,2.1"))


@given(st.lists(st.floats(0.01, 100), min_size=2, max_size=9, unique=True), st.data())
def test_a_grading_survives_a_link(sizes, data):
    passing = data.draw(st.lists(st.floats(0, 100), min_size=len(sizes), max_size=len(sizes)))
    grading = grading_of([(125, 100), *zip(sorted(sizes), sorted(passing), strict=True)])
    assert uploads.parse_grading(uploads.grading_text(grading).split(",")) == grading


@given(st.sampled_from(["", "sieve,passing\n", "f,alpha\n", CORES]), st.text('0159.,;\n"#-% aµ', max_size=25))
def test_any_text_is_read_or_refused_by_the_files_name(header, body):
    read = {"f": uploads.read_spectrum, "sa": uploads.read_specimens}
    reader = next((read[start] for start in read if header.startswith(start)), uploads.read_grading)
    refusal = "lab.csv"
    try:
        reader(file(header + body))
    except InputError as error:
        refusal = str(error)
    assert "lab.csv" in refusal


def test_the_editors_empty_rows_are_passed_over_and_half_filled_ones_refused():
    rows = pd.DataFrame({"sieve_mm": [19, None, 5, 0.075], "passing_pct": [100, None, 15, 3]})
    assert uploads.typed_grading(rows).sieves_mm == (19, 5, 0.075)
    with pytest.raises(InputError, match="Row 2 of the sieves"):
        uploads.typed_grading(rows.fillna({"sieve_mm": 10}))
