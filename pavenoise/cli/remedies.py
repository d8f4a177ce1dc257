"""Each choice that can mend a refusal, as the flag or command that makes it."""

from pavenoise.core.remedies import Choice

FLAGS = {
    Choice.COLUMN: "Choose with --map {field}=COLUMN.",
    Choice.COLUMN_OR_VALUE: (
        "Name the column with --map FIELD=COLUMN, or give one value with --set FIELD=VALUE."
    ),
    Choice.CRS: "Name the system with --crs {examples}.",
    Choice.OTHER_CRS: "If that is wrong, name the system with --crs.",
    Choice.UNIT: "Name the unit with --unit {field}=UNIT, or put it in the header: {units}.",
    Choice.ENCODING: "Or use --encoding.",
    Choice.DECIMAL_MARK: "Or name the decimal mark with --decimal.",
    Choice.DAY_FIRST: "If that is wrong, use --day-first.",
    Choice.MONTH_FIRST: "If that is wrong, use --month-first.",
    Choice.REPLACE: "Or use --replace to take the file's values.",
    Choice.WORKSPACE: "Or name another file with --db.",
    Choice.LIST_RECORDS: "`pavenoise export {kind}` lists them.",
    Choice.LIST_BREAKS: "See `pavenoise routes --breaks`.",
}
