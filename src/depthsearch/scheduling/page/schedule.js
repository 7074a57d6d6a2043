// The schedule, as a timeline of the visits over each star's observing seasons.

const [MINUTE_MS, DAY_MS] = [60e3, 86400e3];

/** A Plotly trace of bars, from their rows, starts in minutes since 1970, and lengths in days. */
function timelineBars([y, minutes, days], style) {
  const base = minutes.map((start) => new Date(start * MINUTE_MS).toISOString());
  return { type: "bar", orientation: "h", y, base, x: days.map((length) => length * DAY_MS), width: 0.76, ...style };
}

sections.push({
  show(scenario) {
    const timeline = data.schedule.each[data.schedule.of[scenario]];
    byId("schedule-section").hidden = !timeline;
    if (!timeline) return;
    const { names, stars, visits, seasons } = timeline;
    const whichStars = names.length - 1 < stars ? `The best ${names.length - 1} of ${stars} stars` : "The stars";
    byId("schedule-about").textContent =
      `${whichStars}, with the greatest yield at the top. Dark bars are visits, with their overheads. ` +
      "Pale bars are the seasons in which the Sun angle and the observing windows allow a visit.";
    const [rows, minutes, days] = visits;
    const hovertext = rows.map((row, bar) => {
      const start = new Date(minutes[bar] * MINUTE_MS).toISOString().slice(0, 16).replace("T", " ");
      return `${row ? `${literal(names[row])}: ` : ""}${days[bar]} days from ${start} UTC`;
    });
    const traces = [
      timelineBars(seasons, { marker: { color: "#DCE9F3" }, hoverinfo: "skip" }),
      timelineBars(visits, { marker: { color: "#0B3C5D", line: { color: "#0B3C5D", width: 1 } }, hovertext, hoverinfo: "text" }),
    ];
    const yaxis = { tickvals: names.map((_, row) => row), ticktext: names.map(literal), range: [names.length - 0.5, -0.5], showgrid: false };
    byId("timeline").style.height = `${4 + 0.95 * names.length}rem`;
    const options = { showlegend: false, barmode: "overlay" };
    draw("timeline", traces, layout({ type: "date", side: "top" }, yaxis, options));
  },
});
