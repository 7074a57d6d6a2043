// The list of targets, and their plot.

const MOST_PRINTED_COLUMNS = 14; // as in page.css

/** The column and direction to sort by. The URL has the column's name, after "-" if descending. */
function sortOrder() {
  const given = urlParameters.get("view.sort") ?? "";
  return {
    column: data.targets.columns.indexOf(given.replace(/^-/, "")),
    direction: given.startsWith("-") ? -1 : 1,
  };
}

/** Compare two cells for sorting. Numbers within names are compared as numbers. */
function compareCells(a, b, direction) {
  if (a === null || b === null) return (a === null) - (b === null); // empty cells go last
  return direction * (typeof a === "string" ? a.localeCompare(b, "en", { numeric: true }) : a - b);
}

/** A cell as text, with numbers to about three significant digits. */
function cellText(cell) {
  if (typeof cell !== "number") return cell ?? "";
  if (cell && Math.abs(cell) < 1e-4) return cell.toExponential(1);
  return String(cell >= 1000 ? Math.round(cell) : Number(cell.toPrecision(3)));
}

/** Sort rows as the URL says, and put them into the table of targets. */
function listTargets(rows) {
  const { column, direction } = sortOrder();
  if (column >= 0) rows.sort((a, b) => compareCells(a[column], b[column], direction));
  const table = byId("targets");
  [...table.tHead.rows[0].cells].forEach((cell, index) => {
    cell.ariaSort = index !== column ? "none" : direction > 0 ? "ascending" : "descending";
    if (rows.length) cell.className = typeof rows[0][index] === "string" ? "text" : "";
  });
  table.tBodies[0].replaceChildren();
  for (const cells of rows) {
    const row = addElement(table.tBodies[0], "tr");
    for (const cell of cells)
      addElement(row, "td", cellText(cell), typeof cell === "string" ? "text" : "");
    const names = row.cells[data.targets.columns.indexOf("other_names")];
    if (names) Object.assign(names, { title: names.textContent, className: "text names" });
  }
}

/**
 * Plot stars by distance and luminosity, or by another quantity if the study has no luminosities.
 * The stars that match the search are ringed.
 */
function plotTargets(targets, matches) {
  const { columns } = data.targets;
  const titles = data.targets.headings.map(([title]) => title);
  const firstOf = (...names) =>
    names.map((name) => columns.indexOf(name)).find((index) => index >= 0);
  const xColumn = firstOf("distance_pc");
  const yColumn = firstOf(
    "age_myr",
    "luminosity_lsun",
    "least_mass_limit_jupiter",
    "integration_days",
    "detections",
  );
  const colour = typeof targets[0]?.[1] === "string" ? xColumn : 1; // the yield follows the name
  // Reversed, so that the best stars are drawn last, on top.
  const rows = targets.filter((row) => row[xColumn] > 0 && row[yColumn] > 0).reverse();
  byId("target-plot").parentNode.hidden = !rows.length;
  if (!rows.length) return;
  const columnValues = (tableRows, index) => tableRows.map((row) => row[index]);
  const ringed = matches.length < targets.length ? matches : [];
  const traces = [
    {
      x: columnValues(rows, xColumn),
      y: columnValues(rows, yColumn),
      mode: "markers",
      text: rows.map((row) => literal(namesOfStar(row[0])[1].slice(0, 3).join(", "))),
      hovertemplate:
        `%{text}<br>%{x:.3r} pc<br>` +
        `${literal(titles[colour])}: %{marker.color:.2r}<extra></extra>`,
      marker: {
        color: columnValues(rows, colour),
        colorscale: "Viridis",
        size: 9,
        opacity: 1,
        line: { color: "black", width: 0.5 },
        colorbar: colourBar(literal(titles[colour])),
      },
    },
    {
      x: columnValues(ringed, xColumn),
      y: columnValues(ringed, yColumn),
      mode: "markers",
      hoverinfo: "skip",
      marker: { size: 18, symbol: "circle-open", color: OUTLINE.color, line: { width: 2 } },
    },
  ];
  const axis = (index) => {
    const ends = [
      Math.min(...columnValues(rows, index)) / 1.5,
      Math.max(...columnValues(rows, index)) * 1.5,
    ];
    return { ...logAxis(ends, literal(titles[index])), range: ends.map(Math.log10) };
  };
  draw("target-plot", traces, layout(axis(xColumn), axis(yColumn)));
}

/** Show a scenario's targets in the plot and the table, applying the search. */
function showTargets(scenario) {
  const targets = data.targets.lists[scenario];
  const search = findStars(targets.map(([star]) => star));
  const found = new Set(search.found);
  const matches = targets.filter(([star]) => found.has(star));
  reportSearch("search", search, targets.length);
  byId("search-hint").hidden = matches.length > 0;
  byId("search-hint").textContent = targets.length
    ? `No target of this scenario has that name. ` +
      `Try another, such as ${targets[0][0]}, or a part of one. ` +
      "Only the stars that are observed are listed; " +
      "the command “depthsearch star” says why another is not."
    : "This scenario observes no star. The notes say why.";
  plotTargets(targets, matches);
  listTargets(matches);
}

/** Build the table's headings, which sort it. */
function prepareTargets() {
  const { columns, headings } = data.targets;
  headings.forEach(([title, explanation], index) => {
    const heading = addElement(byId("targets").tHead.rows[0], "th");
    heading.title = explanation;
    addElement(heading, "button", title).addEventListener("click", () => {
      const isSorted = urlParameters.get("view.sort") === columns[index];
      saveInUrl("view.sort", isSorted ? `-${columns[index]}` : columns[index]);
      showTargets(scenarioAt(chosenPositions));
    });
  });
  byId("more-columns").hidden = columns.length <= MOST_PRINTED_COLUMNS;
}

sections.push({ prepare: prepareTargets, show: showTargets, showSearch: showTargets });
