"""With no street tiles, the map still says where things are."""

from itertools import chain, combinations, product, starmap

from tests.samples import load

ROAD = "N<B>1 {{7*7}}"


def names_at(frame, lat, lon, zoom, kind):
    """What is written once a name of this kind shows, having checked that no two overlap."""
    frame.evaluate(
        "view => { pavenoiseMap.names = []; map.setView(view.slice(0, 2), view[2], { animate: false }) }",
        [lat, lon, zoom],
    )
    frame.wait_for_function("kind => pavenoiseMap.names.some((name) => name.kind === kind)", arg=kind)
    names = frame.evaluate("pavenoiseMap.names")
    for one, other in chain(*starmap(product, combinations((name["boxes"] for name in names), 2))):
        assert any(
            one["max"][axis] < other["min"][axis] or other["max"][axis] < one["min"][axis] for axis in "xy"
        )
    return {name["text"]: name["kind"] for name in names}


def test_towns_show_from_afar_and_the_users_roads_and_posts_from_close_by(app):
    from pavenoise import change_settings, open_workspace

    ws = open_workspace(app.db)
    change_settings(ws, {"crs": "EPSG:2193"})
    # 5 km of road, from 20 km south of Hamilton in New Zealand, with a post every 500 m.
    line = '"LINESTRING (175.29 -37.96, 175.29 -38.005)"'
    load(ws, "network", f"section_id,road,direction,start_m,end_m,geometry\ns,{ROAD},SB,0,5000,{line}")
    posts = (f"{ROAD},{step // 2}/{step % 2 * 5},{-37.96 - step * 0.0045},175.2901" for step in range(11))
    load(ws, "posts", "road,marker_post,lat,lon\n" + "\n".join(posts))
    app.open()
    frame = app.map_frame()

    far = names_at(frame, -37.5, 175.3, 8, "highway")
    assert (far["Auckland"], far["Hamilton"], far["SH2"]) == ("town", "town", "highway")
    assert set(far.values()) == {"town", "highway"}
    near = names_at(frame, -37.9825, 175.29, 13.5, "post")
    assert (near[ROAD], near["2/0"]) == ("road", "post")
    assert set(near.values()) == {"road", "post"}
    # Natural Earth has Hamilton at 37.77° S, and 0.2125° of latitude is 23.6 km.
    assert frame.locator(".whereabouts").text_content() == "24 km S of Hamilton"
    assert any(name.startswith("Pevensey") for name in names_at(frame, 50.84, 0.37, 13, "site"))
    assert app.answered_from_outside == []
