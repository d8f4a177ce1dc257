"""Products describe the records that name them."""

import pandas as pd
import pytest

from pavenoise import InputError, records
from pavenoise.services.data.editing import own_products, save_products
from pavenoise.services.surfaces.catalogue import catalogue, laid_surfaces
from pavenoise.store.history import undo
from tests.samples import PRODUCTS, load

LAID = """road,direction,start_m,end_m,surface,product,laid,label_cpx_db,label_speed_kmh
N7,EB,0,500,thin,hw 8,2020-06,,
N7,EB,500,1000,Hush,,2020-06,95,80
N7,EB,1000,1500,PA 8,,2020-06,,
N7,EB,1500,2000,pa8,,2021-06,,
N7,EB,2000,2500,Quietex,,2021-06,,
"""
RAW = "road,direction,date,start_m,cpx_db,ref_speed_kmh,speed_kmh\nN7,EB,2022-06-01,{},96,80,88\n"


def test_an_import_shows_its_matches_and_names_the_unknown(empty):
    notes = " ".join(load(empty, "surfaces", LAID).notes)
    assert "PA 8 (porous, 8 mm)" in notes
    assert "unknown family: Hush; Quietex." in notes
    assert "pa8" not in notes


def test_a_product_gives_its_name_life_and_label_to_the_records_that_name_it(empty):
    load(empty, "surfaces", LAID)
    load(empty, "products", "product,family,aliases,label,speed\nHushway 8,quiet thin,HW8; Hush,93.5,80\n")
    laid = laid_surfaces(empty)
    assert laid["surface"].tolist() == ["Hushway 8", "Hushway 8", "PA 8", "PA 8", "Quietex"]
    assert laid["label_cpx_db"].fillna(0).tolist() == [93.5, 95, 0, 0, 0]
    assert (catalogue(empty)["hush"].life_years, catalogue(empty)["hush"].stone_mm) == (8, 8)
    assert records(empty, "surfaces")["surface"][1] == "Hush"


def test_the_family_sets_the_raw_coefficients_and_a_correction_reaches_stored_runs(empty):
    """ISO 11819-2's speed term, B lg(88/80): 25 on porous surfaces gives 1.035 dB, and 30 on dense 1.242."""
    load(empty, "surfaces", LAID)
    load(empty, "cpx", RAW.format(1100), RAW.format(2100))
    assert empty.read("cpx")["cpx_db"].tolist() == pytest.approx([94.965, 94.758], abs=1e-3)
    load(empty, "products", "product,family\nQuietex,porous asphalt\n")
    assert empty.read("cpx")["cpx_db"].tolist() == pytest.approx([94.965, 94.965], abs=1e-3)


@pytest.mark.parametrize(
    ("rows", "told"),
    [
        ("Quietex,,\n", "row 2, column family: The name “Quietex” does not say its family"),
        ("Quietex,squidgy,\n", "“squidgy” is not a family"),
        ("Other,sma,hush\n", "row 2, column aliases: One of its names is Hushway 8's too"),
    ],
)
def test_a_product_that_is_unclear_is_refused(empty, rows, told):
    load(empty, "products", PRODUCTS)
    with pytest.raises(InputError, match=told):
        load(empty, "products", f"product,family,aliases\n{rows}")
    assert len(empty.read("products")) == 2


def test_an_edit_is_one_change_and_a_second_editor_is_told(empty):
    load(empty, "products", PRODUCTS)
    seen, typed = (
        own_products(empty),
        pd.DataFrame({"product": ["PA 16", "SMA 8"], "family": "", "life_years": [12, None]}),
    )
    save_products(empty, typed, seen)
    assert {each.name: each.life_years for each in catalogue(empty).products} == {"PA 16": 12, "SMA 8": 15}
    with pytest.raises(InputError, match="changed the products after you began"):
        save_products(empty, typed[:1], seen)
    undo(empty)
    assert sorted(empty.read("products")["product"]) == ["Hushway 8", "PA 16"]


def test_obsi_is_kept_apart_and_uncorrected_and_spectra_are_kept(empty):
    header = "road,direction,date,start_m,ref_speed_kmh,tyre,air_c,OBSI (dBA),800 Hz,1 kHz\n"
    load(empty, "cpx", header + "N7,EB,2022-06-01,0,96.6,SRTT,30,102.5,96,97.5\n")
    assert empty.read("cpx")[["tyre", "cpx_db"]].values.tolist() == [["OBSI", 102.5]]
    assert records(empty, "cpx-spectra")[["band_800_db", "band_1000_db"]].values.tolist() == [[96, 97.5]]


def test_settings_are_checked_stored_and_reset(empty, cli):
    def value(*pairs):
        return {row["name"]: row["value"] for row in cli("settings", *pairs, "--format", "json").rows}

    assert value("rsi_constant_db=-4.9")["rsi_constant_db"] == -4.9
    assert "Did you mean survey_due_months?" in cli("settings", "survey_due_month=3").err
    assert "from 1 to 240" in cli("settings", "rsi_constant_db=0", "survey_due_months=0").err
    assert value()["rsi_constant_db"] == -4.9
    assert value("rsi_constant_db=")["rsi_constant_db"] == -3


@pytest.mark.parametrize(
    ("header", "cell", "cost"),
    [
        ("Cost (£/lane-km)", '"£90,000.00"', 90_000),
        ("Cost per lane-km (EUR)", "90000 €", 90_000),
        ("Unit cost", "DKK 90000", 90_000),
        # A mile is 1.609344 km.
        ("Cost (US$ per lane-mile)", "$160934.40", 100_000),
    ],
)
def test_a_cost_is_read_with_its_currency_and_unit(empty, header, cell, cost):
    load(empty, "products", f"product,family,{header}\nSMA 8,sma,{cell}\n")
    assert empty.read("products")["cost_per_lane_km"].tolist() == [cost]


@pytest.mark.parametrize(
    ("header", "cell"),
    [("Cost (€/m²)", 900), ("Price (£ per tonne)", 900), ("Cost", 12.5), ("Life (months)", 96)],
)
def test_a_cost_or_life_in_another_unit_is_refused(empty, header, cell):
    with pytest.raises(InputError, match=r"cannot be converted|outside the plausible"):
        load(empty, "products", f"product,family,{header}\nSMA 8,sma,{cell}\n")


@pytest.mark.parametrize("header", ["Cost (£k)", "Price (£/km)"])
def test_a_cost_in_thousands_or_for_all_lanes_is_left_out_by_name(empty, header):
    assert f"not used: {header}" in " ".join(
        load(empty, "products", f"product,family,{header}\nX,sma,900\n").notes
    )
    assert empty.read("products")["cost_per_lane_km"].isna().all()
