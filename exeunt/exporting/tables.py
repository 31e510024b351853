"""Tables of a result, for spreadsheets and other tools."""

from pathlib import Path

from exeunt.exporting.csv_files import write_csv
from exeunt.results.result import AREA_SAMPLES, Result


def write_people(result: Result, path: Path) -> None:
    """Write a CSV row for each person, with their exit and storey by name."""
    header = result.people.dtype.names or ()
    columns = {name: result.people[name].tolist() for name in header}
    for name in ("population", "status"):
        columns[name] = [word.decode() for word in columns[name]]
    columns["exit"] = [result.doors[number].name if number >= 0 else None for number in columns["exit"]]
    columns["storey"] = [result.storeys[number].name for number in columns["storey"]]
    write_csv(path, header, zip(*columns.values(), strict=True))


def write_doors(result: Result, path: Path) -> None:
    """Write a CSV row for each exit, door and counting line, with its users, times and flow."""
    rows = [{"kind": kind, **result.use_of(door)} for door, kind in zip(result.doors, result.door_kinds(), strict=True)]
    header = ("name", "kind", "width", "people", "first", "last", "flow")
    write_csv(path, header, ([row[column] for column in header] for row in rows))


def write_storeys(result: Result, path: Path) -> None:
    """Write a CSV row for each storey: its people, and when they had left it and the building."""
    rows = result.summary()["storeys"]
    write_csv(path, list(rows[0]), (row.values() for row in rows))


def write_stairs(result: Result, path: Path) -> None:
    """Write a CSV row for each stair from one storey to the next."""
    figures = ("width", "people", "first", "last", "flow", "most_on", "most_queuing")
    rows = []
    for number, stair in enumerate(result.stairs):
        use, ends = (
            result.use_of_stairs([number]),
            (result.storeys[end.storey].name for end in (stair.top, stair.bottom)),
        )
        rows.append([stair.name, stair.kind, *ends, stair.length, *(use[figure] for figure in figures)])
    write_csv(path, ("name", "kind", "top", "bottom", "length", *figures), rows)


def write_areas(result: Result, path: Path) -> None:
    """Write a CSV row for each sample of each measuring area."""
    rows = ([name, *sample] for name, series in result.areas.items() for sample in series.samples.tolist())
    write_csv(path, ("area", *(AREA_SAMPLES.names or ())), rows)


def write_measure(result: Result, path: Path, name: str, title: str) -> None:
    """Write the table `title` of the measure `name` as CSV."""
    table = result.measures[name].tables[title]
    write_csv(path, table.dtype.names or (), table.tolist())
