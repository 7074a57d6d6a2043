// The schedule, as a timeline over each star's seasons.

const [MINUTE_MS, DAY_MS] = [60e3, 86400e3];

function timelineBars([y, minutes, days], more) {
  const base = minutes.map((start) => new Date(start * MINUTE_MS).toISOString());
  return { type: "bar", orientation: "h", y, base, x: days.map((length) => length * DAY_MS), width: 0.76, ...more };
}

sections.push({
  show(scenario) {
    const own = data.schedule.each[data.schedule.of[scenario]];
    byId("schedule-section").hidden = !own;
    if (!own) return;
    const { names, stars, visits, seasons } = own;
    const some = names.length - 1 < stars ? `The best ${names.length - 1} of ${stars} stars` : "The stars";
    byId("schedule-about").textContent =
      `${some}, with the greatest yield at the top. Dark bars are visits, with their overheads. ` +
      "Pale bars are the seasons in which the Sun and the windows allow them.";
    const [rows, minutes, days] = visits;
    const hovertext = rows.map((row, at) => {
      const start = new Date(minutes[at] * MINUTE_MS).toISOString().slice(0, 16).replace("T", " ");
      return `${row ? `${literal(names[row])}: ` : ""}${days[at]} days from ${start} UTC`;
    });
    const traces = [
      timelineBars(seasons, { marker: { color: "#DCE9F3" }, hoverinfo: "skip" }),
      timelineBars(visits, { marker: { color: "#0B3C5D", line: { color: "#0B3C5D", width: 1 } }, hovertext, hoverinfo: "text" }),
    ];
    const yaxis = { tickvals: names.map((_, at) => at), ticktext: names.map(literal), range: [names.length - 0.5, -0.5], showgrid: false };
    byId("timeline").style.height = `${4 + 0.95 * names.length}rem`;
    const more = { showlegend: false, barmode: "overlay" };
    draw("timeline", traces, layout({ type: "date", side: "top" }, yaxis, more));
  },
});
