// The programme of known planets, as a table of visits. Its first two columns are text.

sections.push({
  show(scenario) {
    const rows = data.programme.each[data.programme.of[scenario]];
    byId("programme-section").hidden = !rows;
    if (!rows) return;
    byId("programme-about").textContent = rows.length
      ? "The visits that should image the most known planets within known_planet_days. Times are in UTC."
      : "No visit that fits the budget and the calendar images a known planet.";
    byId("programme").hidden = !rows.length;
    fillTable("programme", rows, 2);
  },
});
