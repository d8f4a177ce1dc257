// Writes the names of roads, sites, marker posts and towns where they cover nothing. A canvas keeps them as text.
window.pavenoiseNames = (() => {
  const FONT = '"Helvetica Neue", Arial, sans-serif';
  const HEIGHT_PX = 14, LEVEL_PX = 64, STEP_PX = 45, NEAREST_M = 150_000, LONGEST = 32;
  // `from` is a zoom. `apart` is the pixels between two of a kind, and `again` between two of one name.
  const KINDS = {
    road: { from: 8.5, font: "bold 12px", colour: "#1F2A33", apart: 70, again: 420, off: 7 },
    site: { from: 9.5, font: "12px", colour: "#1F2A33", apart: 0, again: 0, off: 12 },
    town: { from: 0, font: "12px", colour: "#55626C", apart: 62, again: 0, off: 5, dot: 2.2 },
    post: { from: 11.5, font: "11px", colour: "#3D4A54", apart: 60, again: 0, off: 9, dot: 1.8 },
    highway: { from: 8, font: "10px", colour: "#7D6A42", apart: 110, again: 420, off: 3 },
  };
  const SIDES = [[1, 0], [-1, 0], [0, -1], [0, 1]];
  const COMPASS = ["N", "NE", "E", "SE", "S", "SW", "W", "NW"];

  // Places along the parts of lines that are in view, the most central first, each with its sides and heading.
  function along(map, lines) {
    const size = map.getSize(), view = L.bounds([0, 0], size), places = [];
    for (const line of lines) {
      const pixels = line.map((point) => map.latLngToContainerPoint(point));
      let ahead = STEP_PX / 2;
      for (let at = 1; at < pixels.length; at++) {
        const [from, to] = L.LineUtil.clipSegment(pixels[at - 1], pixels[at], view) || [];
        const length = from ? from.distanceTo(to) : 0;
        for (; ahead < length; ahead += STEP_PX) {
          const step = to.subtract(from).divideBy(length), across = [-step.y, step.x];
          places.push([from.add(step.multiplyBy(ahead)), [across, across.map((part) => -part)], step]);
        }
        ahead -= length;
      }
    }
    const middle = size.divideBy(2);
    return places.sort(([a], [b]) => a.distanceTo(middle) - b.distanceTo(middle));
  }

  // Squares that cover slanting text.
  function chain(middle, way, halfLength) {
    const half = [HEIGHT_PX / 2, HEIGHT_PX / 2], count = Math.ceil((2 * halfLength) / HEIGHT_PX);
    return Array.from({ length: count + 1 }, (_, at) => middle.add(way.multiplyBy(halfLength * ((2 * at) / count - 1))))
      .map((centre) => L.bounds(centre.subtract(half), centre.add(half)));
  }

  // Such as "14 km NW of Cambridge".
  function bearing(centre, towns, miles) {
    const across = Math.cos((centre.lat * Math.PI) / 180);
    const offset = ([, lat, lon]) => [(centre.lng - lon) * across, centre.lat - lat];
    const away = (town) => Math.hypot(...offset(town));
    const town = towns.reduce((best, each) => (away(each) < away(best) ? each : best));
    const metres = centre.distanceTo(town.slice(1));
    const count = Math.round(metres / (miles ? 1609.344 : 1000));
    const way = COMPASS[(Math.round(Math.atan2(...offset(town)) / (Math.PI / 4)) + 8) % 8];
    if (metres > NEAREST_M) return "";
    return count < 3 ? `Near ${town[0]}` : `${count} ${miles ? "miles" : "km"} ${way} of ${town[0]}`;
  }

  return function names(map) {
    const pane = map.createPane("names");
    Object.assign(pane.style, { zIndex: 450, pointerEvents: "none" });
    const canvas = L.DomUtil.create("canvas", "leaflet-zoom-hide", pane);
    const corner = L.DomUtil.create("div", "whereabouts", map.getContainer());

    // `own` has the user's roads, sites and posts, and the boxes to keep clear. Gives what was written.
    return function write(own, backdrop, miles) {
      const size = map.getSize(), ratio = window.devicePixelRatio, bounds = map.getBounds();
      Object.assign(canvas, { width: size.x * ratio, height: size.y * ratio });
      Object.assign(canvas.style, { width: `${size.x}px`, height: `${size.y}px` });
      L.DomUtil.setPosition(canvas, map.containerPointToLayerPoint([0, 0]));
      const pen = canvas.getContext("2d");
      pen.scale(ratio, ratio);
      Object.assign(pen, { textAlign: "center", textBaseline: "middle", strokeStyle: "#FFFFFF", lineWidth: 3, lineJoin: "round" });
      const page = L.bounds([2, 2], size.subtract([2, 2])), written = [];
      // The zoom buttons, the scale and the credits come first.
      const taken = [
        L.bounds([0, 0], [48, 78]), L.bounds([0, size.y - 28], [120, size.y]), L.bounds([0, size.y - 18], size), ...own.clear,
      ];

      function put(kind, name, at, sides = SIDES, heading = null) {
        const look = KINDS[kind], text = name.length > LONGEST ? `${name.slice(0, LONGEST - 1)}…` : name;
        const crowds = (other) => other.at.distanceTo(at) < Math.max(look.apart * (other.kind === kind), look.again * (other.text === text));
        if (written.some(crowds)) return;
        pen.font = `${look.font} ${FONT}`;
        const half = L.point(pen.measureText(text).width / 2 + 2, HEIGHT_PX / 2);
        // A long name runs along its road, or nobody could tell which road it belonged to.
        const turned = heading && half.x > LEVEL_PX / 2;
        const way = turned ? heading.multiplyBy(heading.x < 0 ? -1 : 1) : L.point(1, 0);
        for (const [x, y] of sides) {
          const reach = turned ? HEIGHT_PX * 0.7 : look.off + Math.abs(x) * half.x + Math.abs(y) * half.y;
          const middle = at.add([x * reach, y * reach]);
          const boxes = turned ? chain(middle, way, half.x) : [L.bounds(middle.subtract(half), middle.add(half))];
          if (!boxes.every((box) => page.contains(box) && !taken.some((other) => other.intersects(box)))) continue;
          taken.push(...boxes);
          written.push({ kind, text, at, boxes });
          pen.fillStyle = look.colour;
          pen.save();
          pen.transform(way.x, way.y, -way.y, way.x, middle.x, middle.y);
          pen.strokeText(text, 0, 0);
          pen.fillText(text, 0, 0);
          pen.restore();
          if (look.dot) {
            pen.beginPath();
            pen.arc(at.x, at.y, look.dot, 0, 2 * Math.PI);
            pen.fill();
          }
          return;
        }
      }

      const shown = (kind, rows) => (map.getZoom() >= KINDS[kind].from ? rows : []);
      const points = (kind, rows) => shown(kind, rows).forEach(([name, ...where]) => {
        if (bounds.contains(where)) put(kind, name, map.latLngToContainerPoint(where));
      });
      const lines = (kind, rows) => shown(kind, rows).forEach(([name, parts]) => {
        for (const place of along(map, parts)) put(kind, name, ...place);
      });
      // Street tiles have towns and road numbers of their own.
      const { towns, roads } = map.getContainer().querySelector(".leaflet-tile-loaded") ? { towns: [], roads: [] } : backdrop;
      const lost = towns.length && !towns.some(([, ...where]) => bounds.contains(where));
      corner.textContent = lost ? bearing(map.getCenter(), towns, miles) : "";
      if (corner.textContent) taken.push(L.bounds([size.x - corner.offsetWidth - 10, 0], [size.x, 32]));
      points("site", own.sites);
      points("town", towns);
      lines("road", own.roads);
      points("post", own.posts);
      lines("highway", roads.filter((road) => road.number).map((road) => [road.number, [road.points]]));
      return written;
    };
  };
})();
