"""Commands for places: between GPS and marker posts, and the network's routes."""

from pathlib import Path
from typing import Annotated

import typer

from pavenoise.cli.options import DbOption, workspace_at
from pavenoise.cli.output import Format, FormatOption, emit, say

Road = Annotated[str | None, typer.Option(help="A road number, such as M3.")]
Simulated = Annotated[bool, typer.Option("--simulated", help="Include fictional roads.")]


def register(app: typer.Typer) -> None:
    app.command()(locate)
    app.command()(routes)


def locate(
    file: Annotated[
        Path | None, typer.Argument(help="Points: lat, lon [id, road, direction, heading_deg].")
    ] = None,
    lat: Annotated[str | None, typer.Option(help="Latitude, such as 51.2707 or N 51° 16.24′.")] = None,
    lon: Annotated[str | None, typer.Option(help="Longitude.")] = None,
    road: Road = None,
    direction: Annotated[str, typer.Option(help="NB, SB, EB, WB, CW or AC.")] = "",
    post: Annotated[str | None, typer.Option(help="A marker post of --road, such as 47/9.")] = None,
    chainage: Annotated[float | None, typer.Option(help="Metres along --road.")] = None,
    heading: Annotated[
        float | None, typer.Option(min=0, max=360, help="Of travel, in degrees from north.")
    ] = None,
    max_offset: Annotated[
        float, typer.Option(help="Metres from the road, past which a point is not placed.")
    ] = 50.0,
    crs: Annotated[str | None, typer.Option(help="Of the file's eastings and northings.")] = None,
    simulated: Simulated = False,
    db: DbOption = None,
    format: FormatOption = Format.table,
) -> None:
    """Turn GPS positions into road, direction and marker post, or a marker post into GPS."""
    from pavenoise.network.coordinates import parse_angle
    from pavenoise.network.names import direction_name, road_name
    from pavenoise.services.network import place
    from pavenoise.services.network.points import locate_file

    given = [file, lat or lon, post, chainage]
    if sum(value is not None for value in given) != 1 or (lat is None) != (lon is None):
        raise typer.BadParameter("Give one of: a file, --lat with --lon, --post, or --chainage.")
    if file and (road or direction or heading is not None):
        raise typer.BadParameter("With a file, give road, direction and heading_deg as its columns.")
    if (post is not None or chainage is not None) and not road:
        raise typer.BadParameter("--post and --chainage need --road.")
    ws = workspace_at(db)
    if file:
        places = locate_file(ws, file, crs=crs, max_offset_m=max_offset, simulated=simulated)
    elif lat is not None and lon is not None:
        places = place.locate_points(
            ws,
            parse_angle(lat, "lat"),
            parse_angle(lon, "lon"),
            road=road_name(road or ""),
            direction=direction_name(direction),
            heading_deg=heading,
            max_offset_m=max_offset,
            simulated=simulated,
        )
    elif chainage is not None:
        places = place.locate_chainage(ws, road or "", chainage, direction, simulated=simulated)
    else:
        places = place.locate_post(ws, road or "", post or "", direction, simulated)
    if "located" in places and not places["located"].all():
        say(f"{(~places['located']).sum():,} of {len(places):,} could not be placed: the note says why.")
    emit(places, format, "id road direction link lat lon marker_post chainage_m", "offset_m located basis *")


def routes(
    road: Road = None,
    breaks: Annotated[bool, typer.Option("--breaks", help="List where routes break.")] = False,
    misplaced: Annotated[bool, typer.Option("--misplaced", help="List misplaced marker posts.")] = False,
    sections: Annotated[bool, typer.Option("--sections", help="List each section's chainage.")] = False,
    simulated: Simulated = False,
    db: DbOption = None,
    format: FormatOption = Format.table,
) -> None:
    """The network's main carriageways, chained by road and direction."""
    from pavenoise.core.errors import InputError
    from pavenoise.network.names import road_name
    from pavenoise.services.network import place

    if breaks + misplaced + sections > 1:
        raise typer.BadParameter("Give only one of --breaks, --misplaced and --sections.")
    ws = workspace_at(db)
    network = place.routes(ws, simulated)
    if road and road_name(road) not in {*network.table["road"], *network.posts["road"]}:
        raise InputError(f"The {road_name(road)} is not in the network. `pavenoise routes` lists its roads.")
    if network.table.empty:
        say("There are no routes. Make some with `pavenoise import network FILE`.")
    if misplaced:
        table = network.posts.loc[network.posts["misplaced"]].drop(columns="misplaced")
    else:
        table = (
            network.breaks if breaks else network.sections if sections else place.route_table(ws, simulated)
        )
    keep = "road marker_post reason" if misplaced else ""
    emit(table.loc[table["road"] == road_name(road)] if road else table, format, keep)
