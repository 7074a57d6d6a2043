// The plots of the count: its distribution, its trends, the chance of the goal, and the frequency.

/** Plot the count against a swept key: simulated if there are missions, and as planned. */
function showTrends() {
  const series = data.countSeries.map((each) => ({ ...each, smooth: data.goal && each.values }));
  const word = series.length > 1 ? "Number of" : "Expected";
  const omission = showCurves("trends", {
    series,
    band: data.band,
    yaxis: { title: { text: literal(`${word} ${data.counted}`) }, rangemode: "tozero" },
    unit: ` ${literal(data.counted)}`,
    levels: data.goal ? [[data.goal, `goal ${data.goal}`]] : [],
    levelOf: (confidence) => (confidence ? null : data.goal),
  });
  const range =
    series[0].basis === "simulated"
      ? "The mean and the 5 to 95% range of simulated missions, beside the planned count."
      : `The ${data.hasCalendar ? "planned " : ""}mean and its 5 to 95% range (${data.coverage}).`;
  byId("trends-about").textContent = `${range} ${omission}`;
}

/** Plot the probability of reaching the goal against a swept key. */
function showChances() {
  const omission = showCurves("chance", {
    series: data.chanceSeries,
    isChance: true,
    yaxis: { title: { text: "Chance (%)" }, range: [0, 104] },
    unit: "%",
    levels: data.confidence.map((level) => [level, `${level}%`]),
    levelOf: (confidence) => confidence && 100 * confidence,
  });
  const planned = data.hasCalendar && data.chanceSeries.length === 1 ? "planned " : "";
  byId("chance-about").textContent =
    `The ${planned}chance of ${data.goal} or more ${data.counted} (${data.coverage}). ${omission}`;
}

/** Plotly's layout for a dashed vertical line at `x`, with `text` above the frame. */
const verticalLine = (x, text) => ({
  shapes: [{ type: "line", x0: x, x1: x, yref: "paper", y0: 0, y1: 1, line: DASHED }],
  annotations: [{ text, x, yref: "paper", y: 1, yanchor: "bottom", showarrow: false }],
});

/**
 * Plot the probability of each count for a scenario. Counts that reach the goal are darker. If
 * missions are simulated, the bars are theirs, and the plan's probabilities are a line.
 */
function showDistribution(scenario) {
  const { about, edge, width, heights, simulated } = data.distributions[scenario] ?? {
    about: "Nothing is counted.",
    heights: [],
  };
  byId("distribution-about").textContent =
    about + (width > 1 ? ` Each bar holds ${width} counts.` : "");
  const x = heights.map((_, index) => edge + (index + 0.5) * width);
  // Heights are probabilities per count, and a bar may hold several counts.
  const tooltips = (perCount, basis) => ({
    hovertext: x.map((middle, index) => {
      const [first, last] = [middle - (width - 1) / 2, middle + (width - 1) / 2];
      const percent = Number((100 * perCount[index] * width).toPrecision(2));
      const counts = width > 1 ? `${first} to ${last}` : first;
      return `A ${basis}chance of ${percent}% of ${counts} ${literal(data.counted)}`;
    }),
    hoverinfo: "text",
  });
  const start = Math.ceil(data.goal ?? 0) - 0.5;
  const color = x.map((count) => (count > start ? COLOURS[0] : "#A9C6DD"));
  const bars = { type: "bar", x, width, marker: { color } };
  const planned = tooltips(heights, data.hasCalendar ? "planned " : "");
  const outline = { x, mode: "lines", line: { shape: "hvh", color: COLOURS[3] }, swatch: "line" };
  const traces = simulated
    ? [
        { ...bars, y: simulated, label: "Simulated missions", ...tooltips(simulated, "simulated ") },
        { ...outline, y: heights, label: "Planned", ...planned },
      ]
    : [{ ...bars, y: heights, label: data.hasCalendar ? "Planned" : undefined, ...planned }];

  const extra = {
    margin: { l: 55, r: 10, t: 24, b: 45 },
    ...(data.goal && verticalLine(start, `goal ${data.goal}`)),
  };
  const ends = [...x, data.goal ?? x[0]];
  const xaxis = {
    title: { text: literal(`Number of ${data.counted}`) },
    ...wholeTicks(Math.max(...ends) - Math.min(...ends)),
  };
  const yaxis = { title: { text: width > 1 ? "Probability per count" : "Probability" } };
  draw("distribution", traces, layout(xaxis, yaxis, extra));
}

/** Plot a scenario's posteriors of the planets per star, f, as summary/figures/frequencies.py does. */
function showPosteriors(scenario) {
  const posteriors = data.posteriors[scenario].slice(0, COLOURS.length);
  const omitted = data.posteriors[scenario].length - posteriors.length;
  byId("frequency-about").textContent = posteriors.length
    ? "The posterior of the planets per star, given the number found, with Jeffreys' prior. " +
      `A dot marks the 95% upper limit.${omitted ? ` ${omitted} more regions are in the totals.` : ""}`
    : "No planets per star could be inferred for this scenario.";
  const low = Math.min(1, ...posteriors.map(([, , found, , limit]) => limit * (found ? 0.01 : 0.001)));
  const high = posteriors.length ? 4 * Math.max(...posteriors.map((each) => each.at(-1))) : 10;
  const x = Array.from({ length: 301 }, (_, step) => low * (high / low) ** (step / 300));
  const traces = posteriors.flatMap(([name, stars, found, logGamma, limit], number) => {
    // The expected count, stars × f, has a gamma distribution of shape found + 1/2.
    const density = (f) => Math.exp((found + 0.5) * Math.log(stars * f) - stars * f - logGamma);
    const color = COLOURS[number];
    const curve = { mode: "lines", line: { color }, swatch: "line", hoverinfo: "skip" };
    return [
      { ...curve, x, y: x.map(density), label: `${name}: ${found} found` },
      {
        x: [limit],
        y: [density(limit)],
        mode: "markers",
        marker: { color, size: 9 },
        hovertemplate: "Under %{x:.3r} planets per star, at 95%<extra></extra>",
      },
    ];
  });
  const xaxis = logAxis([low, high], "Planets per star, f");
  const yaxis = { title: { text: "Posterior density in ln f" }, rangemode: "tozero" };
  draw("frequency", traces, layout(xaxis, yaxis));
}

const hasTrends = hasCounts && variedKeys.length > 0;
const hasChances = hasTrends && data.chanceSeries.length > 0;

sections.push({
  prepare() {
    addTrendMenus(byId("trend-controls"));
    byId("trends-section").hidden = !hasTrends;
    byId("chance-section").hidden = !hasChances;
    byId("distribution-section").hidden = !data.distributions;
    byId("frequency-section").hidden = !data.posteriors;
  },
  show(scenario) {
    if (data.posteriors) showPosteriors(scenario);
    if (data.distributions) showDistribution(scenario);
    if (hasTrends) showTrends();
    if (hasChances) showChances();
  },
});
