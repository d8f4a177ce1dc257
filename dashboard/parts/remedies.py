"""Each choice that can mend a refusal, as the control that makes it."""

from pavenoise.core.remedies import Choice

_SETTINGS = "under “Other fields and settings”"
CONTROLS = {
    Choice.COLUMN: "Choose one in the match above.",
    Choice.COLUMN_OR_VALUE: "Choose its column in the match above, or “one value for every row”.",
    Choice.CRS: f"Name the coordinate system {_SETTINGS}: {{examples}}.",
    Choice.OTHER_CRS: f"If that is wrong, name the coordinate system {_SETTINGS}.",
    Choice.UNIT: f"Choose its unit {_SETTINGS}, or put it in the header: {{units}}.",
    Choice.ENCODING: "",
    Choice.DECIMAL_MARK: f"Or choose the decimal mark {_SETTINGS}.",
    Choice.DAY_FIRST: f"If that is wrong, choose “Day first” {_SETTINGS}.",
    Choice.MONTH_FIRST: f"If that is wrong, choose “Month first” {_SETTINGS}.",
    Choice.REPLACE: "Or undo the earlier import.",
    Choice.WORKSPACE: "",
    Choice.LIST_RECORDS: "The Data page lists them.",
    Choice.LIST_BREAKS: "The breaks in its route are listed under the Network page's map.",
}
