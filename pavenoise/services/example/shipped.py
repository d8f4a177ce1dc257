"""The data that a new workspace starts with. It goes in through the same import as a user's."""

import pandas as pd

from pavenoise.core.resources import data_path
from pavenoise.ingest.readers.reading import Upload
from pavenoise.ingest.writing import csv_text
from pavenoise.services.example import trials
from pavenoise.services.example.roads import add_example_network
from pavenoise.services.importing.files import import_files
from pavenoise.store.change import Change


def add_shipped_data(change: Change) -> None:
    for kind in ("sites", "spb"):
        import_files(change, kind, [data_path(f"published/{kind}.csv")], provenance="published")
    for kind, table in trials.tables().items():
        add_simulated(change, kind, table)
    add_example_network(change)


def add_simulated(change: Change, kind: str, table: pd.DataFrame) -> None:
    upload = Upload(f"example-{kind}.csv", csv_text(table).encode())
    import_files(change, kind, [upload], provenance="simulated")
