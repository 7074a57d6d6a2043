// The maps of depth and detections.

const PALE_COLOURS = [
  [0, "#f7fcf0"],
  [0.5, "#94d6bd"],
  [1, "#1d7eb7"],
];
const GREY = "#d9d9d9";
const GREY_FRACTION = 0.14; // of a logarithmic colour bar's length
const OUTLINE = { color: "#E8112D", width: 1.5 };

/**
 * Decode a scenario's "depth" or "detections" map into rows of values; an empty bin is null. Bytes
 * 1 to 255 span the logarithms `low` to `high`, as _as_bytes() in sections.py writes them.
 */
function mapValues(kind, scenario, rows, columns) {
  const [low, high, encoded] = data.maps[kind];
  const bytes = atob(encoded[scenario]);
  const value = (level) => (level ? 10 ** (low + ((level - 1) / 254) * (high - low)) : null);
  return Array.from({ length: rows }, (_, row) =>
    Array.from({ length: columns }, (_, column) => value(bytes.charCodeAt(row * columns + column))),
  );
}

/**
 * A map's colour settings for the range [least, most]: linear if `least` is 0, or else logarithmic.
 */
function colourSettings(values, [least, most], title) {
  if (!least)
    return {
      z: values,
      zmin: 0,
      zmax: most,
      colorscale: PALE_COLOURS,
      colorbar: colourBar(title, { exponentformat: "power" }),
    };
  // Bins below the range are grey. They have a step of their own at the foot of the colour bar.
  const [foot, zmax] = [least, most].map(Math.log10);
  const zmin = foot - (GREY_FRACTION / (1 - GREY_FRACTION)) * (zmax - foot);
  const ramp = VIRIDIS.map((colour, step) => [
    Math.min(1, GREY_FRACTION + ((1 - GREY_FRACTION) * step) / (VIRIDIS.length - 1)),
    colour,
  ]);
  ramp.at(-1)[0] = 1;
  const powers = [0, 1, 2, 3, 4, 5]
    .map((step) => Math.floor(zmax) - step)
    .filter((power) => power >= Math.round(foot));
  const powerText = (power) =>
    Math.abs(power) < 4 ? String(Number(`1e${power}`)) : `10<sup>${power}</sup>`;
  return {
    z: values.map((row) => row.map((value) => (value === null ? null : Math.log10(value)))),
    zmin,
    zmax,
    colorscale: [[0, GREY], [GREY_FRACTION, GREY], ...ramp],
    colorbar: colourBar(title, {
      tickvals: [...powers, (zmin + foot) / 2],
      ticktext: [...powers.map(powerText), "less"],
    }),
  };
}

/** Draw a scenario's "depth" or "detections" map, with the outline of its yield region. */
function showMap(kind, scenario) {
  const { x, y, across, up, outline } = data.maps.grids[data.maps.grid[scenario]];
  const values = mapValues(kind, scenario, y.length - 1, x.length - 1);
  const isWeighted = data.maps.weighted[scenario];
  const unit = kind === "depth" ? "stars" : `${isWeighted ? "weighted " : ""}detections per bin`;
  const title =
    kind === "depth" ? "Depth of search (stars)" : unit[0].toUpperCase() + unit.slice(1);
  const trace = {
    type: "heatmap",
    x,
    y,
    ...colourSettings(values, data.maps[kind][3], title),
    customdata: values,
    hoverongaps: false,
    hovertemplate:
      `About %{customdata:.2r} ${unit}<br>` +
      `at %{x:.3r} au and %{y:.3r} ${data.maps.unit}<extra></extra>`,
  };
  if (kind === "depth" && data.maps.contours) {
    const centres = (edges) => edges.slice(1).map((edge, index) => Math.sqrt(edge * edges[index]));
    const stars = values.map((row) => row.map((value) => value ?? 0));
    Object.assign(trace, {
      type: "contour",
      x: centres(x),
      y: centres(y),
      z: stars,
      customdata: stars,
      ncontours: 7,
      contours: { coloring: "heatmap", showlabels: true },
    });
  }
  const traces = [trace];
  if (outline) {
    const [name, sma, size] = outline;
    const legend = { label: `Counted: ${name}`, swatch: "line" };
    traces.push({ x: sma, y: size, mode: "lines", line: OUTLINE, hoverinfo: "skip", ...legend });
  }
  const axis = (edges, text) => ({
    ...logAxis(edges, text),
    range: [edges[0], edges.at(-1)].map(Math.log10),
  });
  draw(kind, traces, layout(axis(x, across), axis(y, up)));
}

sections.push({
  prepare: () => (byId("detections-section").hidden = !hasCounts),
  show(scenario) {
    showMap("depth", scenario);
    byId("detections-about").textContent = data.maps.weighted[scenario]
      ? "The depth times the planets per star, weighted by each bin's area as in the paper's " +
        "code. The bins add up to the total detections, and not to the converged ones."
      : `${plannedWord} detections in each bin: the depth times the assumed occurrence rate.`;
    if (hasCounts) showMap("detections", scenario);
  },
});
