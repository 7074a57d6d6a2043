// The count for each list of spectra that a planet needs, and the planets that a longer list loses.

/** Draw a bar for each value of the axis of spectra, with the other keys as in the menus. */
function showSpectrumCosts() {
  const { axis, needed } = data.spectrumCosts;
  const key = view.keys.findIndex((swept) => swept.key === axis);
  const scenarioOf = (position) => scenarioAt(chosenPositions.with(key, position));
  const positions = needed.map((_, position) => position).filter((position) => needed[position]);
  positions.sort((a, b) => needed[a] - needed[b]);
  const { basis, values } = data.countSeries.find((series) =>
    positions.every((position) => series.values[scenarioOf(position)] !== null),
  ) ?? { values: [] };
  byId("spectra-section").hidden = !basis;
  if (!basis) return;
  const countAt = (position) => values[scenarioOf(position)];
  // Each list is compared with the one before it that asks for fewer spectra.
  const losses = positions.map((position) => {
    const shorter = positions.findLast((other) => needed[other] < needed[position]);
    return shorter === undefined ? 0 : Math.max(0, countAt(shorter) - countAt(position));
  });
  const y = positions.map((position) => literal(view.keys[key].texts[position]));
  const bars = (x, color, label, sign) => ({
    type: "bar",
    orientation: "h",
    x,
    y,
    label,
    marker: { color },
    text: x.map((count) => (count ? sign + threeDigits(count) : "")),
    textangle: 0,
    cliponaxis: false,
    hovertemplate: `%{y}<br>${label}: %{x:.3r}<extra></extra>`,
  });
  byId("spectra-about").textContent =
    `The ${basis} count, with the other keys as they are in the menus. ` +
    "A planet counts only if it gets every spectrum that it needs.";
  const traces = [
    bars(positions.map(countAt), COLOURS[0], "Planets that get every spectrum", ""),
    bars(losses, COLOURS[1], "Planets lost to the added spectrum", "−"),
  ];
  const xaxis = { title: { text: literal(`${capitalised(basis)} ${data.counted}`) } };
  setHeight("spectra", 6 + 2.2 * y.length);
  draw("spectra", traces, layout(xaxis, BAR_NAMES, { barmode: "stack" }));
}

sections.push({ show: showSpectrumCosts });
