// The programme of known planets.

sections.push({
  show(scenario) {
    const rows = data.programme.each[data.programme.of[scenario]];
    byId("programme-section").hidden = !rows;
    if (!rows) return;
    byId("programme-about").textContent = rows.length
      ? "The visits that should image the most known planets within their own budget. Times are in UTC."
      : "No visit that fits the budget and the calendar images a known planet.";
    byId("programme").hidden = !rows.length;
    fillTable("programme", rows, 2);
  },
});
