// The list of targets, and their plot.

const MOST_PRINTED_COLUMNS = 14; // as in page.css

/** The address holds a column's name, with a minus for falling order. */
function sorting() {
  const given = address.get("view.sort") ?? "";
  return { column: data.targets.columns.indexOf(given.replace(/^-/, "")), direction: given.startsWith("-") ? -1 : 1 };
}

function compare(a, b, direction) {
  if (a === null || b === null) return (a === null) - (b === null); // empty cells go last
  return direction * (typeof a === "string" ? a.localeCompare(b, "en", { numeric: true }) : a - b);
}

function cellText(cell) {
  if (typeof cell !== "number") return cell ?? "";
  if (cell && Math.abs(cell) < 1e-4) return cell.toExponential(1);
  return String(cell >= 1000 ? Math.round(cell) : Number(cell.toPrecision(3)));
}

/** A name whatever its case, accents and spacing. */
const squashed = (text) => text.normalize("NFKD").toLowerCase().replace(/[\s_\u0300-\u036f]/g, "");

/** The rows that have what is in the search box as a name in any spelling, or else as part of one. */
function matchingTargets(scenario) {
  const wanted = squashed(byId("search").value).replace(/['’]?sstar$/, "");
  const spellingsOf = (row) => [...namesOf(row).flatMap((names) => names.split(", ")), ...data.targets.spellings[row[0]].split(" ")];
  const matching = (fits) => data.targets.lists[scenario].filter((row) => spellingsOf(row).map(squashed).some(fits));
  const whole = wanted ? matching((name) => name === wanted) : [];
  return whole.length ? whole : matching((name) => name.includes(wanted));
}

const cellOf = (row, column) => row[data.targets.columns.indexOf(column)];
const namesOf = (row) => [row[0], cellOf(row, "other_names")].filter(Boolean);

function listTargets(rows) {
  const { column, direction } = sorting();
  if (column >= 0) rows.sort((a, b) => compare(a[column], b[column], direction));
  const table = byId("targets");
  [...table.tHead.rows[0].cells].forEach((cell, at) => {
    cell.ariaSort = at !== column ? "none" : direction > 0 ? "ascending" : "descending";
    if (rows.length) cell.className = typeof rows[0][at] === "string" ? "text" : "";
  });
  table.tBodies[0].replaceChildren();
  for (const cells of rows) {
    const row = add(table.tBodies[0], "tr");
    for (const cell of cells) add(row, "td", cellText(cell), typeof cell === "string" ? "text" : "");
    const names = row.cells[data.targets.columns.indexOf("other_names")];
    if (names) Object.assign(names, { title: names.textContent, className: "text names" });
  }
}

/** Stars by distance and luminosity, or by what else is known of them. Those searched for are ringed. */
function plotTargets(all, found) {
  const { columns, titles } = data.targets;
  const firstOf = (...names) => names.map((name) => columns.indexOf(name)).find((at) => at >= 0);
  const across = firstOf("distance_pc");
  const up = firstOf("age_myr", "luminosity_lsun", "least_mass_limit_jupiter", "integration_days", "detections");
  const colour = typeof all[0]?.[1] === "string" ? across : 1; // the yield follows the name
  const rows = all.filter((row) => row[across] > 0 && row[up] > 0).reverse(); // the best on top
  byId("target-plot").parentNode.hidden = !rows.length;
  if (!rows.length) return;
  const of = (some, at) => some.map((row) => row[at]);
  const ringed = found.length < all.length ? found : [];
  const traces = [
    {
      x: of(rows, across), y: of(rows, up), mode: "markers", text: rows.map((row) => literal(namesOf(row).join(", ").split(", ", 3).join(", "))),
      hovertemplate: `%{text}<br>%{x:.3r} pc<br>${literal(titles[colour])}: %{marker.color:.2r}<extra></extra>`,
      marker: {
        color: of(rows, colour), colorscale: "Viridis", size: 9, opacity: 1, line: { color: "black", width: 0.5 },
        colorbar: colourBar(literal(titles[colour])),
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
  draw("target-plot", traces, layout(axis(across), axis(up), { showlegend: false }));
}

function showTargets(scenario) {
  byId("search").value = address.get("view.search") ?? "";
  const [all, found] = [data.targets.lists[scenario], matchingTargets(scenario)];
  const stars = all.length === 1 ? "1 star" : `${all.length} stars`;
  byId("search-count").textContent = found.length < all.length ? `${found.length} of ${stars}` : stars;
  byId("search-hint").hidden = found.length > 0;
  byId("search-hint").textContent = all.length
    ? `No target of this scenario has that name. Try another, such as ${all[0][0]}, or a part of one. ` +
      "Only the stars that are observed are listed; the command “depthsearch star” says why another is not."
    : "This scenario observes no star. The notes say why.";
  plotTargets(all, found);
  listTargets(found);
}

function prepareTargets() {
  const choose = (name, value) => {
    remember(name, value);
    showTargets(scenarioAt(chosen));
  };
  const { columns, titles } = data.targets;
  titles.forEach((title, at) => {
    const heading = add(byId("targets").tHead.rows[0], "th");
    add(heading, "button", title).addEventListener("click", () => {
      choose("view.sort", address.get("view.sort") === columns[at] ? `-${columns[at]}` : columns[at]);
    });
  });
  byId("more-columns").hidden = columns.length <= MOST_PRINTED_COLUMNS;
  byId("search").addEventListener("input", () => choose("view.search", byId("search").value));
}

sections.push({ prepare: prepareTargets, show: showTargets });
