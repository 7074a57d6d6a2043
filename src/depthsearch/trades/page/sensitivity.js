// The exponents.

function showExponents(scenario) {
  const rows = data.exponents.each[scenario];
  const x = rows.map((row) => row[2]);
  const trace = {
    type: "bar", orientation: "h", x, y: rows.map(([key]) => data.exponents.words[key][0]), cliponaxis: false,
    marker: { color: x.map((exponent) => COLOURS[exponent > 0 ? 0 : 3]) },
    text: x.map((exponent) => exponent.toFixed(2).replace("-0.00", "0.00").replace("-", "−")), textposition: "outside",
    customdata: rows.map(([key, value, , isOneSided]) => `${value} ${data.exponents.words[key][1]}`.trim() + `${isOneSided ? ", from one side" : ""}`),
    hovertemplate: "%{y}: an exponent of %{text} at %{customdata}<extra></extra>",
  };
  const [least, most] = [Math.min(0, ...x), Math.max(0, ...x)];
  const room = 0.25 * (most - least) || 1;
  const xaxis = { title: { text: data.exponents.title }, zeroline: true, range: [least - room, most + room] };
  byId("sensitivity").style.height = `${5 + 1.25 * rows.length}rem`;
  draw("sensitivity", [trace], layout(xaxis, { type: "category", autorange: "reversed", dtick: 1, ticks: "" }));
}

sections.push({
  prepare: () => (byId("sensitivity-about").textContent = data.exponents.about),
  show: showExponents,
});
