// Bar charts of the detections by class of planet, and of the days spent on each activity.

/** Draw the chart `id`, "classes" or "time", for a scenario; hide it if it has no bars. */
function showBreakdown(id, scenario, title, unit) {
  const parts = data.breakdown[id]?.filter(([, values]) => values[scenario] !== null);
  if (!parts) return;
  byId(`${id}-section`).hidden = !parts.length;
  if (!parts.length) return;
  const x = parts.map(([, values]) => values[scenario]);
  const trace = {
    type: "bar",
    orientation: "h",
    x,
    y: parts.map(([name]) => literal(name)),
    marker: { color: COLOURS[0] },
    text: x.map(threeDigits),
    textposition: "outside",
    hovertemplate: `%{y}: %{text} ${unit}<extra></extra>`,
  };
  const xaxis = { title: { text: title }, range: [0, 1.2 * Math.max(...x) || 1] };
  byId(id).style.height = `${5 + 1.4 * parts.length}rem`;
  draw(
    id,
    [trace],
    layout(xaxis, { type: "category", autorange: "reversed", dtick: 1, ticks: "" }),
  );
}

sections.push({
  show(scenario) {
    showBreakdown("classes", scenario, "Expected detections", "detections");
    showBreakdown("time", scenario, "Days", "days");
  },
});
