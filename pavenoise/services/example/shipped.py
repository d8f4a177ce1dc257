"""The data that a new workspace starts with. It goes in through the same import as a user's."""

import pandas as pd

from pavenoise.core.dates import this_year, year_of
from pavenoise.core.resources import data_path
from pavenoise.ingest.readers.reading import Upload
from pavenoise.ingest.writing import csv_text
from pavenoise.services.conformity.contracts import attach, save_contract, uses_of
from pavenoise.services.example import trials
from pavenoise.services.example.parkway import add_parkway
from pavenoise.services.example.roads import add_example_network
from pavenoise.services.example.village import add_village
from pavenoise.services.importing.files import import_files
from pavenoise.store.change import Change


def add_shipped_data(change: Change) -> None:
    for kind in ("sites", "spb"):
        import_files(change, kind, [data_path(f"published/{kind}.csv")], provenance="published")
    for kind, table in trials.tables().items():
        add_simulated(change, kind, table)
    add_example_network(change)
    add_village(change)
    _add_example_contract(change)
    add_parkway(change)


def _add_example_contract(change: Change) -> None:
    """Over the labelled jobs of the fictional roads that were surveyed lately."""
    roads = set(change.distinct("cpx", ["road"])["road"]) - {"A14", trials.FICTIONAL_ROAD}
    laid = change.read("surfaces", road=sorted(roads))
    young = year_of(laid["laid"]) >= this_year() - trials.CONTRACT_YEARS
    save_contract(change, trials.CONTRACT, "simulated")
    attach(change, uses_of(laid[young & laid["label_cpx_db"].notna()]), trials.CONTRACT.name, "simulated")


def add_simulated(change: Change, kind: str, table: pd.DataFrame) -> None:
    upload = Upload(f"example-{kind}.csv", csv_text(table).encode())
    import_files(change, kind, [upload], provenance="simulated")
