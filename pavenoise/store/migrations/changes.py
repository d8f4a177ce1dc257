"""What steps commonly do. Every table has a twin that keeps its removed records for undo."""

from pavenoise.store.files import Connection


def add_table(connection: Connection, name: str, columns: str) -> None:
    """``columns`` is SQL, such as ``"product VARCHAR, stone_mm DOUBLE"``."""
    connection.execute(f"CREATE TABLE {name} ({columns}, provenance VARCHAR, change_id BIGINT)")
    connection.execute(f"CREATE TABLE removed_{name} AS SELECT *, 0::BIGINT AS removed_by FROM {name}")
    connection.execute("INSERT INTO versions VALUES (?, uuid()::VARCHAR)", [name])


def add_column(connection: Connection, table: str, column: str, value: str = "NULL") -> None:
    """``column`` is a name and its type, and ``value`` is the SQL for what stored records get."""
    for name in (table, f"removed_{table}"):
        connection.execute(f"ALTER TABLE {name} ADD COLUMN {column} DEFAULT {value}")
