// A scenario's totals, in groups. Each explains itself when it is pointed at, tapped or focused.

/** Fill the section with a table for each group of totals, from totals_data() in totals.py. */
function showTotals(scenario) {
  const meanings = data.meanings[view.kindOf[scenario]];
  byId("totals").replaceChildren();
  for (const [heading, allLines] of data.totals) {
    const lines = allLines.filter(([, , , texts]) => texts[scenario]);
    if (!lines.length) continue;
    const table = addElement(byId("totals"), "table");
    addElement(table, "caption", heading);
    const body = addElement(table, "tbody");
    for (const [column, label, explanation, texts] of lines) {
      const row = addElement(body, "tr");
      const name = addElement(row, "th", label, "text");
      Object.assign(name, { scope: "row", tabIndex: 0 });
      const meaning = Object.hasOwn(meanings, column) ? meanings[column] : explanation;
      addElement(name, "small", meaning).role = "tooltip";
      addElement(row, "td", texts[scenario]);
    }
  }
}

sections.push({ show: showTotals });
