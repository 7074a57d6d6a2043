// Totals, trends, the distribution and the chance of the goal.

/** Fill the table of totals for a scenario, with explanations under some labels. */
function showTotals(scenario) {
  const body = byId("totals").tBodies[0];
  const meanings = data.meanings[view.kindOf[scenario]];
  body.replaceChildren();
  for (const [label, texts] of data.totals.filter(([, texts]) => texts[scenario])) {
    const row = addElement(body, "tr");
    const heading = addElement(row, "th", label, "text");
    heading.scope = "row";
    if (Object.hasOwn(meanings, label)) addElement(heading, "small", meanings[label]);
    addElement(row, "td", texts[scenario]);
  }
}

/** Plot the expected count against a swept key. */
function showTrends() {
  showCurves("trends", {
    series: [{ values: data.counts, smooth: data.goal && data.counts }],
    band: data.band,
    yaxis: { title: { text: literal(`Expected ${data.counted}`) }, rangemode: "tozero" },
    unit: ` ${literal(data.counted)}`,
    levels: data.goal ? [[data.goal, `goal ${data.goal}`]] : [],
    levelOf: (confidence) => (confidence ? null : data.goal),
  });
}

/** Plot the probability of reaching the goal against a swept key. */
function showChances() {
  const series = [{ values: data.chances, smooth: data.deviates }];
  if (data.simulatedChances)
    series.push({
      values: data.simulatedChances,
      smooth: data.simulatedDeviates,
      isSimulated: true,
    });
  showCurves("chance", {
    series,
    isChance: true,
    yaxis: { title: { text: "Chance (%)" }, range: [0, 104] },
    unit: "%",
    levels: data.confidence.map((level) => [level, `${level}%`]),
    levelOf: (confidence) => confidence && 100 * confidence,
  });
}

/** Plot the probability of each count for a scenario. Counts that reach the goal are darker. */
function showDistribution(scenario) {
  const { about, edge, width, heights, simulated } = data.distributions[scenario] ?? {
    about: "Nothing is counted.",
    heights: [],
  };
  byId("distribution-about").textContent =
    about + (simulated ? " The orange line shows the simulated missions." : "");
  const x = heights.map((_, index) => edge + (index + 0.5) * width);
  const start = Math.ceil(data.goal ?? 0) - 0.5;
  const color = x.map((count) => (count > start ? COLOURS[0] : "#A9C6DD"));
  const hovertemplate = `A chance of %{y:.2~%} of %{x:.0f} ${literal(data.counted)}<extra></extra>`;
  const traces = [{ type: "bar", x, y: heights, width, marker: { color }, hovertemplate }];
  if (simulated)
    traces.push({
      x,
      y: simulated,
      mode: "lines",
      line: { shape: "hvh", color: COLOURS[3] },
      hovertemplate,
    });

  const extra = { showlegend: false, margin: { l: 55, r: 10, t: 24, b: 45 } };
  if (data.goal) {
    extra.shapes = [
      { type: "line", x0: start, x1: start, yref: "paper", y0: 0, y1: 1, line: DASHED },
    ];
    extra.annotations = [
      {
        text: `goal ${data.goal}`,
        x: start,
        yref: "paper",
        y: 1,
        yanchor: "bottom",
        showarrow: false,
      },
    ];
  }
  const ends = [...x, data.goal ?? x[0]];
  const xaxis = {
    title: { text: literal(`Number of ${data.counted}`) },
    ...wholeTicks(Math.max(...ends) - Math.min(...ends)),
  };
  draw("distribution", traces, layout(xaxis, { title: { text: "Probability" } }, extra));
}

const hasTrends = hasCounts && variedKeys.length > 0;

sections.push({
  prepare() {
    addTrendMenus(byId("trend-controls"));
    const marks = " A cross marks where the chosen curve reaches the goal.";
    const [ofMean, ofChance] = [!data.confidence.length, data.confidence.length].map((isShown) =>
      isShown && data.crossings ? marks : "",
    );
    const simulated = data.simulatedChances ? " Open diamonds show the simulated missions." : "";
    byId("trends-section").hidden = !hasTrends;
    byId("trends-about").textContent =
      `The mean and the 5 to 95% range (${data.coverage}).${ofMean}`;
    byId("chance-section").hidden = !(hasTrends && data.chances);
    byId("chance-about").textContent =
      `${data.goal} or more ${data.counted} (${data.coverage}).${ofChance}${simulated}`;
    byId("distribution-section").hidden = !data.distributions;
  },
  show(scenario) {
    showTotals(scenario);
    if (hasTrends) showTrends();
    if (hasTrends && data.chances) showChances();
    if (data.distributions) showDistribution(scenario);
  },
});
