// A bar chart of each key's exponent, d ln(count)/d ln(key). `sections.py` makes data.exponents.

/** Draw the exponents of the scenario with this position in the sweep, the greatest at the top. */
function showExponents(scenario) {
  const rows = data.exponents.byScenario[scenario]; // each is [key, value, exponent, isOneSided]
  const exponents = rows.map(([, , exponent]) => exponent);
  const labelOf = (key) => data.exponents.keys[key][0];
  const unitOf = (key) => data.exponents.keys[key][1];
  const trace = {
    type: "bar", orientation: "h", cliponaxis: false,
    x: exponents, y: rows.map(([key]) => labelOf(key)),
    marker: { color: exponents.map((exponent) => COLOURS[exponent > 0 ? 0 : 3]) },
    text: exponents.map((number) => number.toFixed(2).replace("-0.00", "0.00").replace("-", "−")),
    textposition: "outside",
    customdata: rows.map(([key, value, , isOneSided]) =>
      `${value} ${unitOf(key)}`.trim() + (isOneSided ? ", changed one way only" : "")),
    hovertemplate: "%{y}: an exponent of %{text} at %{customdata}<extra></extra>",
  };
  const [least, greatest] = [Math.min(0, ...exponents), Math.max(0, ...exponents)];
  const margin = 0.25 * (greatest - least) || 1; // room for the numbers beside the bars
  const range = [least - margin, greatest + margin];
  const xaxis = { title: { text: data.exponents.title }, zeroline: true, range };
  setHeight("sensitivity", 5 + 1.25 * rows.length); // the axis, and a line a key
  draw("sensitivity", [trace], layout(xaxis, BAR_NAMES));
}

sections.push({
  prepare() {
    const basis = data.hasCalendar ? " The count is the planned one." : "";
    byId("sensitivity-about").textContent = data.exponents.about + basis;
  },
  show: showExponents,
});
