// Natural Earth's land, main roads and towns, for where street tiles cannot be reached.
window.pavenoiseBackdrop = (() => {
  const here = document.currentScript.src;
  // The roads stray by a kilometre or two, so a close map leaves them out.
  const ROADS_FROM_ZOOM = 5.5, MINOR_ROADS_FROM_ZOOM = 7, ROADS_TO_ZOOM = 11;
  const load = (name) => fetch(new URL(name, here)).then((response) => response.json());

  function lineOf(steps) {
    const points = pavenoiseMap.pointsOf(steps, 1000);
    return { points, bounds: L.latLngBounds(points) };
  }

  // `changed` is called as each file arrives. Nothing is drawn, and no roads are fetched, until near the view.
  return function backdrop(map, changed) {
    map.createPane("land").style.zIndex = 150; // Under the street tiles, where they can be reached.
    map.createPane("main-roads").style.zIndex = 160;
    const land = { color: "#9FB3C0", weight: 1, fillColor: "#F7F6F1", fillOpacity: 1, interactive: false,
                   renderer: L.canvas({ pane: "land" }) };
    const road = { color: "#E4D5B7", interactive: false, renderer: L.canvas({ pane: "main-roads" }) };
    const known = { towns: [], roads: [] };
    const lines = [0, 1].map((major) => L.polyline([], { ...road, weight: major ? 2.2 : 1.2 }).addTo(map));
    const roads = [];
    let rings = new Set(), squares = new Map();

    function draw() {
      const view = map.getBounds().pad(0.5), zoom = map.getZoom();
      for (const ring of rings) {
        if (ring.bounds.intersects(view) && rings.delete(ring)) L.polygon(ring.points, land).addTo(map);
      }
      const wanted = zoom >= ROADS_FROM_ZOOM && zoom <= ROADS_TO_ZOOM;
      for (const [name, bounds] of squares) {
        if (!wanted || !map.getBounds().intersects(bounds)) continue;
        squares.delete(name);
        load(`roads/${name}.json`).then((rows) => {
          for (const [major, number, steps] of rows) roads.push({ major, number, ...lineOf(steps) });
          draw();
        });
      }
      known.roads = roads.filter((each) => wanted && (each.major || zoom >= MINOR_ROADS_FROM_ZOOM) && each.bounds.intersects(view));
      lines.forEach((line, major) => line.setLatLngs(known.roads.filter((each) => each.major === major).map((each) => each.points)));
      changed();
    }

    map.on("moveend", draw);
    load("coastline.json")
      .then((countries) => {
        rings = new Set(Object.values(countries).flat().map(lineOf));
        draw();
        return Promise.all([load("towns.json"), load("roads/index.json")]);
      })
      .then(([towns, index]) => {
        known.towns = towns;
        squares = new Map(Object.entries(index));
        draw();
      });
    return known;
  };
})();
