// The list of targets, and their plot.

const sorting = { column: null, direction: 1 };

function compare(a, b) {
  if (a === null || b === null) return (a === null) - (b === null); // empty cells go last
  const order = typeof a === "string" ? a.localeCompare(b, "en", { numeric: true }) : a - b;
  return order * sorting.direction;
}

function cellText(cell) {
  if (typeof cell !== "number") return cell ?? "";
  if (cell && Math.abs(cell) < 1e-4) return cell.toExponential(1);
  return String(cell >= 1000 ? Math.round(cell) : Number(cell.toPrecision(3)));
}

/** A name whatever its case, accents and spacing. */
const squashed = (text) => text.normalize("NFKD").toLowerCase().replace(/[\s_\u0300-\u036f]/g, "");

/** The rows that have what is in the search box in any spelling of a name. */
function matchingTargets(scenario) {
  const wanted = squashed(byId("search").value).replace(/['’]?sstar$/, "");
  const spellingsOf = (row) => [...namesOf(row).flatMap((names) => names.split(", ")), ...data.targets.spellings[row[0]].split(" ")];
  return data.targets.lists[scenario].filter((row) => spellingsOf(row).some((name) => squashed(name).includes(wanted)));
}

const cellOf = (row, column) => row[data.targets.columns.indexOf(column)];
const namesOf = (row) => [row[0], cellOf(row, "other_names")].filter(Boolean);

function listTargets(rows) {
  const { column, direction } = sorting;
  if (column !== null) rows.sort((a, b) => compare(a[column], b[column]));
  const table = byId("targets");
  [...table.tHead.rows[0].cells].forEach((cell, at) => {
    cell.ariaSort = at !== column ? "none" : direction > 0 ? "ascending" : "descending";
    if (rows.length) cell.className = typeof rows[0][at] === "string" ? "text" : "";
  });
  table.tBodies[0].replaceChildren();
  for (const cells of rows) {
    const row = add(table.tBodies[0], "tr");
    for (const cell of cells) add(row, "td", cellText(cell), typeof cell === "string" ? "text" : "");
  }
}

/** Stars by distance and luminosity, or by what else is known of them. Those searched for are ringed. */
function plotTargets(all, found) {
  const { columns, titles } = data.targets;
  const firstOf = (...names) => names.map((name) => columns.indexOf(name)).find((at) => at >= 0);
  const across = firstOf("distance_pc");
  const up = firstOf("age_myr", "luminosity_lsun", "least_mass_limit_jupiter", "integration_days", "detections");
  const inRegion = `${data.counted.replace("detections in ", "")}_detections`;
  const colour = firstOf("spectra", inRegion, "detections", "least_mass_limit_jupiter") ?? across;
  const rows = all.filter((row) => row[across] > 0 && row[up] > 0).reverse(); // the best on top
  byId("target-plot").hidden = !rows.length;
  if (!rows.length) return;
  const of = (some, at) => some.map((row) => row[at]);
  const ringed = found.length < all.length ? found : [];
  const traces = [
    {
      x: of(rows, across), y: of(rows, up), mode: "markers", text: rows.map((row) => literal(namesOf(row).join(", "))),
      hovertemplate: "%{text}<br>%{marker.color:.2r}<extra></extra>",
      marker: {
        color: of(rows, colour), colorscale: "Viridis", size: 9, opacity: 1, line: { color: "black", width: 0.5 },
        colorbar: { thickness: 12, title: { text: literal(titles[colour]), side: "right" } },
      },
    },
    {
      x: of(ringed, across), y: of(ringed, up), mode: "markers", hoverinfo: "skip",
      marker: { size: 18, symbol: "circle-open", color: OUTLINE.color, line: { width: 2 } },
    },
  ];
  const axis = (at) => {
    const ends = [Math.min(...of(rows, at)) / 1.5, Math.max(...of(rows, at)) * 1.5];
    return { ...logAxis(ends, literal(titles[at])), range: ends.map(Math.log10) };
  };
  Plotly.react("target-plot", traces, layout(axis(across), axis(up), { showlegend: false }), PLOT_OPTIONS);
}

function showTargets(scenario) {
  const [all, found] = [data.targets.lists[scenario], matchingTargets(scenario)];
  const stars = all.length === 1 ? "1 star" : `${all.length} stars`;
  byId("search-count").textContent = found.length < all.length ? `${found.length} of ${stars}` : stars;
  plotTargets(all, found);
  listTargets(found);
}

function prepareTargets() {
  const again = () => showTargets(scenarioAt(chosen));
  data.targets.titles.forEach((title, at) => {
    const heading = add(byId("targets").tHead.rows[0], "th");
    add(heading, "button", title).addEventListener("click", () => {
      Object.assign(sorting, { column: at, direction: sorting.column === at ? -sorting.direction : 1 });
      again();
    });
  });
  byId("search").addEventListener("input", again);
}

sections.push({ prepare: prepareTargets, show: showTargets });
