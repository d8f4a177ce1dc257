"""The tables of a workspace, which follow from the kinds' declarations. Changing one needs a migration.

Missing text is '' and a missing number is NULL. Dates are ISO text, a day or a month. Geometry is WKB in
longitude and latitude. Every record also has ``provenance`` and the ``change_id`` that added it. There are no
primary keys, which would make a national survey seven times larger: ``Change.compare`` keeps the keys unique.
"""

from dataclasses import dataclass, field

from pavenoise.ingest.fields import Field, Kind
from pavenoise.kinds import cpx
from pavenoise.kinds.registry import STORED
from pavenoise.store import migrations

TEXT, NUMBER, WHOLE, FLAG, BLOB = "VARCHAR", "DOUBLE", "BIGINT", "BOOLEAN", "BLOB"
_SQL_TYPES = {"text": TEXT, "date": TEXT, "flag": FLAG, "shape": BLOB}
ROUTE_KEY = ("road", "direction", "link")
CPX_SURVEY_KEY = tuple(cpx.SURVEY.split())


@dataclass(frozen=True)
class StoredTable:
    columns: dict[str, str]
    key: tuple[str, ...]
    simulated_apart: bool = False
    true_if_blank: set[str] = field(default_factory=set)

    def default_sql(self, column: str) -> str:
        """The value of a column that a record does not give."""
        if self.columns[column] == FLAG:
            return str(column in self.true_if_blank)
        return "''" if self.columns[column] == TEXT else "NULL"


def _sql_type(declared: Field) -> str:
    return WHOLE if declared.whole else _SQL_TYPES.get(declared.type, NUMBER)


def _table(kind: Kind) -> StoredTable:
    stored = [each for each in (*kind.fields, *kind.bookkeeping) if each.stored]
    stored.sort(key=lambda each: (each.name == "provenance", each.name in kind.stored_last))
    return StoredTable(
        {each.name: _sql_type(each) for each in stored},
        tuple(kind.key.split()),
        kind.simulated_apart,
        {each.name for each in stored if each.default is True},
    )


TABLES = {name: _table(kind) for name, kind in STORED.items()}
TABLES["settings"] = StoredTable(dict.fromkeys(("name", "value", "provenance"), TEXT), ("name",))
# Saved schemes, programmes and file layouts.
TABLES["documents"] = StoredTable(
    dict.fromkeys(("kind", "name", "body", "provenance"), TEXT), ("kind", "name")
)


def creation_statements() -> list[str]:
    statements = [
        f"CREATE TABLE pavenoise AS SELECT {migrations.FORMAT_VERSION} AS format_version",
        "CREATE TABLE versions (name VARCHAR, token VARCHAR)",
        "CREATE TABLE history (change_id BIGINT, time VARCHAR, who VARCHAR, action VARCHAR, summary VARCHAR, "
        "added BIGINT, removed BIGINT, undone BOOLEAN)",
    ]
    for name, table in TABLES.items():
        columns = ", ".join(f'"{column}" {sql_type}' for column, sql_type in table.columns.items())
        statements += [
            f"CREATE TABLE {name} ({columns}, change_id BIGINT)",
            # What a change took away, kept for undo.
            f"CREATE TABLE removed_{name} ({columns}, change_id BIGINT, removed_by BIGINT)",
            f"INSERT INTO versions VALUES ('{name}', uuid()::VARCHAR)",
        ]
    return statements
