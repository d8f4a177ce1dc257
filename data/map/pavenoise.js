// Draws pavenoise's layers on a folium map. Labels are set as text, never as HTML.
window.pavenoiseMap = (() => {
  const POINT_GAP_PX = 17;
  const SPECK_PX = 16, CROWDED = 400;
  const FAN_RINGS = 3;
  const FILLS = { area: 0.55, block: 1, frame: 0 };
  const api = { drawn: false, names: [], show, pixelOf, pointsOf };
  const layers = new Map();
  let map, focus, fitted, highlight, leaders, scale, miles, backdrop, writeNames, pending;
  let selected = [];

  const decode = (text) => JSON.parse(new TextDecoder().decode(Uint8Array.from(atob(text), (c) => c.charCodeAt(0))));
  const marks = () => [...layers.values()].flatMap((layer) => layer.getLayers());

  function start(leaflet) {
    map = leaflet;
    backdrop = pavenoiseBackdrop(map, rename);
    writeNames = pavenoiseNames(map);
    map.getPane("tilePane").addEventListener("load", rename, true);
    map.options.renderer = L.canvas({ tolerance: 4 });
    highlight = L.layerGroup().addTo(map);
    leaders = L.layerGroup().addTo(map);
    map.getContainer().setAttribute("aria-label", "Map. The table on this page lists the same things.");
    map.on("zoomend", arrange);
    // The wheel scrolls the page until the map has been clicked or dragged.
    map.scrollWheelZoom.disable();
    map.getContainer().addEventListener("pointerdown", () => map.scrollWheelZoom.enable(), true);
    map.getContainer().addEventListener("mouseleave", () => map.scrollWheelZoom.disable());
    // A map that starts hidden has no size to fit anything into.
    new ResizeObserver(() => { map.invalidateSize(); fit(); }).observe(map.getContainer());
  }

  // A line travels as whole steps of latitude and longitude, so many to a degree.
  function pointsOf(steps, perDegree) {
    const points = [];
    for (let at = 0, lat = 0, lon = 0; at < steps.length; at += 2) {
      points.push([(lat += steps[at]) / perDegree, (lon += steps[at + 1]) / perDegree]);
    }
    return points;
  }

  // Once a frame at most, however many things have changed.
  function rename() {
    cancelAnimationFrame(pending);
    pending = requestAnimationFrame(() => {
      const view = map.getBounds();
      const seen = marks().filter((each) => (each.getBounds ? each.getBounds().intersects(view) : view.contains(each.getLatLng())));
      // The longest roads are drawn last, and named first.
      const named = seen.filter((each) => each.name).reverse();
      api.names = writeNames({
        roads: named.filter((each) => each.getBounds).map((each) => [each.name, each.getLatLngs()]),
        sites: named.filter((each) => each.getLatLng).map((each) => [each.name, each.getLatLng().lat, each.getLatLng().lng]),
        posts: [...layers.values()].flatMap((layer) => layer.signs),
        // On a crowded map, a name that hides one mark of many is better than no names.
        clear: seen.filter((each) => each.home || seen.length < CROWDED).map(boxOf).filter(Boolean),
      }, backdrop, miles);
    });
  }

  // What a name would hide altogether: a point, or a line that is a speck at this zoom.
  function boxOf(drawn) {
    const corners = drawn.getBounds ? [drawn.getBounds().getSouthWest(), drawn.getBounds().getNorthEast()] : [drawn.getLatLng()];
    const box = L.bounds(corners.map((corner) => map.latLngToContainerPoint(corner)));
    if (drawn.getBounds && !(drawn.id && box.min.distanceTo(box.max) < SPECK_PX && !(drawn instanceof L.Polygon))) return null;
    const reach = drawn.getRadius?.() ?? drawn.options.weight / 2;
    return L.bounds(box.min.subtract([reach, reach]), box.max.add([reach, reach]));
  }

  // As any Streamlit component does: streamlit-folium would wait a quarter of a second first.
  // The time makes a second click a new value.
  function tell(id) {
    const value = { last_active_drawing: { id, at: Date.now() } };
    parent.postMessage({ isStreamlitMessage: true, type: "streamlit:setComponentValue", dataType: "json", value }, "*");
  }

  function show(encodedLayers, encodedView) {
    if (!map) start(window.map);
    for (const [digest, layer] of layers) {
      if (!(digest in encodedLayers)) { layer.remove(); layers.delete(digest); }
    }
    let below = false;
    for (const [digest, encoded] of Object.entries(encodedLayers)) {
      if (!layers.has(digest)) {
        const [own, signs] = decode(encoded);
        layers.set(digest, Object.assign(L.layerGroup(own.map(mark)).addTo(map), { signs }));
        below = true;
      } else if (below) {
        layers.get(digest).eachLayer((each) => each.bringToFront());
      }
    }
    ({ focus, selected, miles } = decode(encodedView));
    scale?.remove();
    scale = L.control.scale({ imperial: miles, metric: !miles }).addTo(map);
    fit();
    arrange();
    rename();
  }

  function mark([id, label, colour, size, style, where, name]) {
    const isPoint = typeof where[0] === "number";
    const hollow = style === "hollow";
    const drawn = isPoint
      ? L.circleMarker(where, { radius: size, color: hollow ? colour : "#1F2A33", weight: hollow ? 2 : size > 4 ? 1 : 0,
                                fillColor: hollow ? "#FFFFFF" : colour, fillOpacity: 1 })
      : style in FILLS
      ? L.polygon(where, { color: style === "block" ? "#1F2A33" : colour, weight: size, stroke: style !== "area",
                           fillColor: colour, fillOpacity: FILLS[style], smoothFactor: 0.3 })
      : L.polyline(where.map((steps) => pointsOf(steps, 1e5)), { color: colour, weight: size, dashArray: style === "dashed" ? [2, size + 3] : null });
    Object.assign(drawn, { id, name, home: isPoint && id ? L.latLng(where) : null });
    drawn.options.interactive = Boolean(label);
    if (label) drawn.bindTooltip(() => Object.assign(document.createElement("span"), { textContent: label }), { sticky: true });
    // A mark whose id ends in @ adds where it was clicked.
    const told = ({ lat, lng }) => (id.endsWith("@") ? `${id}${lat.toFixed(7)},${lng.toFixed(7)}` : id);
    if (id) drawn.on("click", ({ latlng }) => tell(told(latlng)));
    return drawn;
  }

  function fit() {
    const wanted = JSON.stringify(focus);
    if (wanted === fitted || map.getSize().x < 50 || map.getSize().y < 50) return;
    fitted = wanted;
    const maxZoom = marks().some((each) => each instanceof L.Polygon) ? 18 : 16;
    map.fitBounds(focus, { paddingTopLeft: [40, 24], paddingBottomRight: [30, 48], maxZoom, animate: false });
    api.drawn = true;
  }

  // Points that would hide one another step aside, each with a line back to its true place.
  function arrange() {
    leaders.clearLayers();
    const taken = new Map();
    const cell = (p, dx = 0, dy = 0) => `${Math.floor(p.x / POINT_GAP_PX) + dx},${Math.floor(p.y / POINT_GAP_PX) + dy}`;
    const isFree = (p) => [-1, 0, 1].every((dx) => [-1, 0, 1].every((dy) =>
      (taken.get(cell(p, dx, dy)) || []).every((other) => other.distanceTo(p) >= POINT_GAP_PX - 0.5)));
    for (const point of marks().filter((each) => each.home)) {
      const home = map.project(point.home);
      const place = freePlace(home, isFree);
      if (place) taken.set(cell(place), [...(taken.get(cell(place)) || []), place]);
      point.setLatLng(place && place !== home ? map.unproject(place) : point.home);
      if (place && place !== home) {
        L.polyline([point.home, point.getLatLng()], { color: "#1F2A33", weight: 1, interactive: false }).addTo(leaders).bringToBack();
      }
    }
    highlight.clearLayers();
    for (const chosen of marks().filter((each) => selected.includes(each.id))) {
      const look = { color: "#1F2A33", interactive: false };
      if (chosen.home) L.circleMarker(chosen.getLatLng(), { ...look, radius: chosen.getRadius() + 4, weight: 3, fill: false }).addTo(highlight);
      else {
        (chosen instanceof L.Polygon ? L.polygon : L.polyline)(chosen.getLatLngs(), { ...look, weight: chosen.options.weight + 7 }).addTo(highlight);
        chosen.bringToFront();
      }
    }
  }

  function freePlace(home, isFree) {
    if (isFree(home)) return home;
    for (let ring = 1; ring <= FAN_RINGS; ring++) {
      for (let step = 0; step < 6 * ring; step++) {
        const angle = (2 * Math.PI * step) / (6 * ring);
        const place = home.add([ring * POINT_GAP_PX * Math.cos(angle), ring * POINT_GAP_PX * Math.sin(angle)]);
        if (isFree(place)) return place;
      }
    }
    return null;
  }

  function pixelOf(id) {
    const found = marks().find((each) => each.id === id);
    return found && map.latLngToContainerPoint(found.home ? found.getLatLng() : found.getCenter());
  }

  return api;
})();
