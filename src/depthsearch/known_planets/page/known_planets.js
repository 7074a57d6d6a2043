// Known planets.

const MOST_NAMED = 10;
const CHANCE_COLOURS = [[0, "#ffffd9"], [0.35, "#7fcdbb"], [0.7, "#1d91c0"], [1, "#081d58"]];

function showCalendar({ dates, rows, best, chance, observable }) {
  const y = rows.map((_, at) => at);
  const text = rows.map(([name]) => dates.map(() => literal(name)));
  const traces = [
    {
      type: "heatmap", x: dates, y, z: chance, text, zmin: 0, zmax: 1, colorscale: CHANCE_COLOURS,
      colorbar: colourBar("Chance", { tickformat: ".0%" }),
      hovertemplate: "%{text}: a chance of %{z:.0%} on %{x|%Y-%m-%d}<extra></extra>",
    },
    {
      type: "heatmap", x: dates, y, z: observable.map((row) => row.map((isOpen) => (isOpen ? null : 1))),
      colorscale: [[0, "gray"], [1, "gray"]], opacity: 0.55, showscale: false, hoverinfo: "skip",
    },
    {
      x: best, y, mode: "markers", hoverinfo: "skip",
      marker: { symbol: "star", size: 11, color: "white", line: { color: "black", width: 1 } },
    },
  ];
  const yaxis = { tickvals: y, ticktext: rows.map(([name]) => literal(name)), range: [y.length - 0.5, -0.5], showgrid: false };
  byId("calendar").style.height = `${5 + 1.2 * rows.length}rem`;
  draw("calendar", traces, layout({ type: "date", showgrid: false }, yaxis, { showlegend: false }));
}

/** The best planets' names, on lines that fan out where points are close. */
function planetNames(names, x, y, across, up) {
  const share = (value, [low, high]) => Math.log(value / low) / Math.log(high / low);
  const places = names.slice(0, MOST_NAMED).map((_, at) => [share(x[at], across), share(y[at], up)]);
  const labels = places.map(([right, high], at) => {
    const near = places.filter(([a, b]) => Math.abs(a - right) < 0.15 && Math.abs(b - high) < 0.2);
    const rank = near.toSorted((a, b) => a[0] - b[0]).indexOf(places[at]);
    const ax = 120 * (near.length > 1 ? rank / (near.length - 1) - 0.5 : 0.3);
    const ay = (rank % 2 ? 1 : -1) * (24 + 16 * Math.floor(rank / 2));
    const pen = { arrowhead: 0, arrowwidth: 0.7, standoff: 5, bgcolor: "#ffffffcc", borderpad: 0 };
    return { text: literal(names[at]), x: Math.log10(x[at]), y: Math.log10(y[at]), ax, ay, ...pen };
  });
  return labels.filter(({ x, y }) => Number.isFinite(x + y));
}

function showFluxRatios({ names, places: [x, y, color], limit: [angles, deepest, shallowest] }) {
  const edge = { x: angles, mode: "lines", hoverinfo: "skip" };
  const traces = [
    { ...edge, y: deepest, line: { color: COLOURS[1] } },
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
  const span = (values, below, above) => {
    const known = values.filter(Boolean);
    return [Math.min(...known) / below, Math.max(...known) * above];
  };
  const seen = (values) => values.filter((_, at) => color[at] || names.length <= MOST_NAMED);
  const across = span([...angles, ...seen(x)], 3, 3);
  const up = span([...deepest, ...shallowest, ...seen(y)], 8, 6);
  const xaxis = { ...logAxis(across, "Median separation on the best date (arcsec)"), range: across.map(Math.log10) };
  const yaxis = { type: "log", title: { text: "Median flux ratio" }, exponentformat: "power", dtick: 1, range: up.map(Math.log10) };
  const annotations = planetNames(names, x, y, across, up);
  draw("flux-ratios", traces, layout(xaxis, yaxis, { showlegend: false, annotations }));
}

function showKnown(scenario) {
  const own = data.known.each[data.known.of[scenario]];
  byId("known-section").hidden = !own;
  if (!own) return;
  byId("known-about").textContent =
    (own.rows.length < own.count ? `The best ${own.rows.length} of ${own.count}. ` : "") +
    "Stars mark best dates, and grey dates are barred by the Sun or the windows. " +
    "A planet of unknown phase has the same chance on every open date. " +
    "The orange band is the limit in the longest visit to the best stars.";
  showCalendar(own);
  showFluxRatios(own);
  fillTable("known", own.rows, 2);
}

sections.push({ show: showKnown });
