"""Names as people type them. The expected families and sizes are those of the products' own standards."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pavenoise.surfaces.families import FAMILIES
from pavenoise.surfaces.names import name_key, recognise

NAMES = {
    "hra": {"HRA 35/14": 14, "Hot rolled asphalt": None, "HRA 30/14 surf 40/60": 14},
    "sma": {"SMA 10": 10, "sma0/11": 11, "SMA-NL 8B": 8, "SMA 8 S": 8, "RHMA-G": None, "ABS 16": 16},
    "porous": {"PA 8": 8, "ZOAB": None, "DZOAB 16": 16, "ZOAB+": None, "OGFC": None, "Drænasfalt": None},
    "two-layer porous": {"2L-ZOAB": None, "Tweelaags ZOAB 4/8": 8, "ZWOPA": None, "Twinlay": None},
    "thin": {"Thin surfacing": None, "Thinpave 10": 10, "10 mm TSCS": 10, "BBTM 0/10": 10, "UL-M": None},
    "quiet thin": {"SDA 4-12": 4, "Dunne deklaag B": None, "SMA 8 LA": 8, "DGD": None},
    "dense": {"AC 11 surf": 11, "100 ABT 16": 16, "ABT 16 70/100": 16, "PA 8t": 8, "Asphalt concrete": None},
    "rubber": {"ARFC": None, "RAC-O": None, "Rubberised open graded": None},
    "exposed aggregate": {"Whisper concrete": None, "EAC 8": 8, "Béton dénudé": None},
    "concrete": {"Brushed concrete": None, "CRCP": None, "two-layer concrete": None},
    "ground concrete": {"NGCS": None, "Diamond ground concrete": None},
    "dressing": {"Surface dressing": None, "Grade 3 chipseal": 16},
    "blocks": {"Klinkers keperverband": None, "Concrete blocks": None},
    None: {"Quietex": None, "Spalding 10": None, "Pacific 8": None, "": None},
}
CASES = [(name, family, mm) for family, names in NAMES.items() for name, mm in names.items()]


@pytest.mark.parametrize(("name", "family", "stone_mm"), CASES)
def test_family_and_stone_size(name, family, stone_mm):
    assert recognise(name) == (family, stone_mm)


@pytest.mark.parametrize("family", FAMILIES)
def test_a_family_is_known_by_its_own_name(family):
    assert recognise(family.upper())[0] == family


@given(st.sampled_from(CASES), st.sampled_from([str.upper, str.lower, "  {} ".format]))
def test_case_and_outer_spaces_change_nothing(case, respell):
    assert recognise(respell(case[0])) == case[1:]
    assert name_key(respell(case[0])) == name_key(case[0])


@given(st.text(max_size=40))
def test_any_text_gives_a_family_or_none(text):
    assert recognise(text)[0] in (None, *FAMILIES)
