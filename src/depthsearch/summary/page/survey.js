// Totals, trends, the distribution and the chance of the goal.

function showTotals(scenario) {
  const body = byId("totals").tBodies[0];
  const meanings = data.meanings[view.kindOf[scenario]];
  body.replaceChildren();
  for (const [label, texts] of data.totals.filter(([, texts]) => texts[scenario])) {
    const row = add(body, "tr");
    const heading = add(row, "th", label, "text");
    heading.scope = "row";
    if (Object.hasOwn(meanings, label)) add(heading, "small", meanings[label]);
    add(row, "td", texts[scenario]);
  }
}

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

function showChances() {
  const series = [{ values: data.chances, smooth: data.deviates }];
  if (data.flownChances) series.push({ values: data.flownChances, smooth: data.flownDeviates, isFlown: true });
  showCurves("chance", {
    series,
    isChance: true,
    yaxis: { title: { text: "Chance (%)" }, range: [0, 104] },
    unit: "%",
    levels: data.confidence.map((level) => [level, `${level}%`]),
    levelOf: (confidence) => confidence && 100 * confidence,
  });
}

function showDistribution(scenario) {
  const { about, edge, width, heights, flown } = data.distributions[scenario] ?? { about: "Nothing is counted.", heights: [] };
  byId("distribution-about").textContent = about + (flown ? " The orange line is the simulated missions'." : "");
  const x = heights.map((_, at) => edge + (at + 0.5) * width);
  const start = Math.ceil(data.goal ?? 0) - 0.5;
  const color = x.map((count) => (count > start ? COLOURS[0] : "#A9C6DD"));
  const hovertemplate = `A chance of %{y:.2~%} of %{x:.0f} ${literal(data.counted)}<extra></extra>`;
  const traces = [{ type: "bar", x, y: heights, width, marker: { color }, hovertemplate }];
  if (flown) traces.push({ x, y: flown, mode: "lines", line: { shape: "hvh", color: COLOURS[3] }, hovertemplate });

  const more = { showlegend: false, margin: { l: 55, r: 10, t: 24, b: 45 } };
  if (data.goal) {
    more.shapes = [{ type: "line", x0: start, x1: start, yref: "paper", y0: 0, y1: 1, line: DASHED }];
    more.annotations = [{ text: `goal ${data.goal}`, x: start, yref: "paper", y: 1, yanchor: "bottom", showarrow: false }];
  }
  const ends = [...x, data.goal ?? x[0]];
  const xaxis = { title: { text: literal(`Number of ${data.counted}`) }, ...wholeTicks(Math.max(...ends) - Math.min(...ends)) };
  draw("distribution", traces, layout(xaxis, { title: { text: "Probability" } }, more));
}

const hasTrends = isCounted && varied.length > 0;

sections.push({
  prepare() {
    addTrendMenus(byId("trend-controls"));
    const marks = " A cross marks what the goal takes, on the chosen curve.";
    const [ofMean, ofChance] = [!data.confidence.length, data.confidence.length].map((is) => (is && data.crossings ? marks : ""));
    const flown = data.flownChances ? " Open diamonds are the simulated missions'." : "";
    byId("trends-section").hidden = !hasTrends;
    byId("trends-about").textContent = `The mean and the 5 to 95% range (${data.coverage}).${ofMean}`;
    byId("chance-section").hidden = !(hasTrends && data.chances);
    byId("chance-about").textContent = `${data.goal} or more ${data.counted} (${data.coverage}).${ofChance}${flown}`;
    byId("distribution-section").hidden = !data.distributions;
  },
  show(scenario) {
    showTotals(scenario);
    if (hasTrends) showTrends();
    if (hasTrends && data.chances) showChances();
    if (data.distributions) showDistribution(scenario);
  },
});
