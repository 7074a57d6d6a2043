// Known planets: a calendar of their chances, their flux ratios beside the limit, and a table.

const MOST_NAMED = 10; // the most planets that are labelled in the plot of flux ratios
const CHANCE_COLOURS = [[0, "#ffffd9"], [0.35, "#7fcdbb"], [0.7, "#1d91c0"], [1, "#081d58"]];

/** Draws each planet's chance by date, greys out unobservable dates, and marks the best dates. */
function showCalendar({ dates, rows, best, chance, observable }) {
  const y = rows.map((_, row) => row);
  const text = rows.map(([name], row) =>
    dates.map((date, column) => {
      const percent = `${Math.round(100 * chance[row][column])}%`;
      return observable[row][column]
        ? `${literal(name)}: a chance of ${percent} on ${date}`
        : `${literal(name)}: ${date} is barred<br>by the Sun angle or the observing windows.` +
            `<br>The chance would be ${percent}.`;
    }),
  );
  const traces = [
    {
      type: "heatmap", x: dates, y, z: chance, text, zmin: 0, zmax: 1, colorscale: CHANCE_COLOURS,
      colorbar: colourBar("Chance", { tickformat: ".0%" }),
      hovertemplate: "%{text}<extra></extra>",
    },
    {
      type: "heatmap", x: dates, y, z: observable.map((row) => row.map((isOpen) => (isOpen ? null : 1))),
      colorscale: [[0, "gray"], [1, "gray"]], opacity: 0.55, showscale: false, hoverinfo: "skip",
    },
    legendEntry("Barred dates", "box", "#999999"),
    {
      x: best, y, mode: "markers", hoverinfo: "skip", label: "Best date", swatch: "star",
      marker: { symbol: "star", size: 11, color: "white", line: { color: "black", width: 1 } },
    },
  ];
  const yaxis = { tickvals: y, ticktext: rows.map(([name]) => literal(name)), range: [y.length - 0.5, -0.5], showgrid: false };
  setHeight("calendar", 5 + 1.2 * rows.length);
  draw("calendar", traces, layout({ type: "date", showgrid: false }, yaxis));
}

/** Plotly annotations that name the best planets, on lines that fan out where points are close. */
function planetNames(names, x, y, xRange, yRange) {
  const axisFraction = (value, [low, high]) => Math.log(value / low) / Math.log(high / low);
  const places = names.slice(0, MOST_NAMED).map((_, planet) => [axisFraction(x[planet], xRange), axisFraction(y[planet], yRange)]);
  const labels = places.map(([right, high], planet) => {
    const near = places.filter(([a, b]) => Math.abs(a - right) < 0.15 && Math.abs(b - high) < 0.2);
    const rank = near.toSorted((a, b) => a[0] - b[0]).indexOf(places[planet]);
    // The label's offset in pixels: neighbours spread from left to right, alternately above and below.
    const ax = 120 * (near.length > 1 ? rank / (near.length - 1) - 0.5 : 0.3);
    const ay = (rank % 2 ? 1 : -1) * (24 + 16 * Math.floor(rank / 2));
    const style = { arrowhead: 0, arrowwidth: 0.7, standoff: 5, bgcolor: "#ffffffcc", borderpad: 0 };
    return { text: literal(names[planet]), x: Math.log10(x[planet]), y: Math.log10(y[planet]), ax, ay, ...style };
  });
  return labels.filter(({ x, y }) => Number.isFinite(x + y));
}

/** Draws the planets by separation and flux ratio, coloured by chance, over the band of limits. */
function showFluxRatios({ names, places: [x, y, color], limit: [angles, deepest, shallowest] }) {
  const edge = { x: angles, mode: "lines", hoverinfo: "skip" };
  const traces = [
    { ...edge, y: deepest, label: "Detection limit", swatch: "line", line: { color: COLOURS[1] } },
    { ...edge, y: shallowest, line: { width: 0 }, fill: "tonexty", fillcolor: `${COLOURS[1]}44` },
    {
      x, y, text: names.map(literal), mode: "markers",
      hovertemplate: "%{text}: a chance of %{marker.color:.0%}, at %{x} arcsec and a flux ratio of %{y:.1e}<extra></extra>",
      marker: {
        color, size: color.map((chance) => (chance ? 10 : 5)), cmin: 0, cmax: 1, colorscale: CHANCE_COLOURS,
        opacity: 1, line: { color: "black", width: 0.5 }, colorbar: colourBar("Best chance of an image", { tickformat: ".0%" }),
      },
    },
  ];
  // An axis's range: that of the values, widened by the factors `below` and `above`.
  const span = (values, below, above) => {
    const known = values.filter(Boolean);
    return [Math.min(...known) / below, Math.max(...known) * above];
  };
  const seen = (values) => values.filter((_, planet) => color[planet] || names.length <= MOST_NAMED);
  const xRange = span([...angles, ...seen(x)], 3, 3);
  const yRange = span([...deepest, ...shallowest, ...seen(y)], 8, 6);
  const xaxis = { ...logAxis(xRange, "Median separation on the best date (arcsec)"), range: xRange.map(Math.log10) };
  const yaxis = { type: "log", title: { text: "Median flux ratio" }, exponentformat: "power", dtick: 1, range: yRange.map(Math.log10) };
  const annotations = planetNames(names, x, y, xRange, yRange);
  draw("flux-ratios", traces, layout(xaxis, yaxis, { annotations }));
}

/** Fills in the section for the scenario with this index, or hides it if there are no known planets. */
function showKnown(scenario) {
  const entry = data.known.each[data.known.of[scenario]];
  byId("known-section").hidden = !entry;
  if (!entry) return;
  byId("known-about").textContent =
    (entry.rows.length < entry.count ? `The best ${entry.rows.length} of ${entry.count}. ` : "") +
    "Stars mark best dates, and grey dates are ruled out by the Sun angle or the observing windows. " +
    "A planet of unknown phase has the same chance on every open date. " +
    "The orange band spans the detection limits of the best planets' stars, in the longest visit.";
  showCalendar(entry);
  showFluxRatios(entry);
  fillTable("known", entry.rows, 2);
}

sections.push({ show: showKnown });
