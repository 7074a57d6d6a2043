// Planets by class, and days by what they are spent on.

function showParts(id, scenario, title, unit) {
  const parts = data.breakdown[id]?.filter(([, values]) => values[scenario] !== null);
  if (!parts) return;
  byId(`${id}-section`).hidden = !parts.length;
  if (!parts.length) return;
  const x = parts.map(([, values]) => values[scenario]);
  const trace = {
    type: "bar", orientation: "h", x, y: parts.map(([name]) => literal(name)), marker: { color: COLOURS[0] },
    text: x.map(threeDigits), textposition: "outside", hovertemplate: `%{y}: %{text} ${unit}<extra></extra>`,
  };
  const xaxis = { title: { text: title }, range: [0, 1.2 * Math.max(...x) || 1] };
  byId(id).style.height = `${5 + 1.4 * parts.length}rem`;
  draw(id, [trace], layout(xaxis, { type: "category", autorange: "reversed", dtick: 1, ticks: "" }));
}

sections.push({
  show(scenario) {
    showParts("classes", scenario, "Expected detections", "detections");
    showParts("time", scenario, "Days", "days");
  },
});
