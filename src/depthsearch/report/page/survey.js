// Totals, trends, the distribution and the chance of the goal.

const varied = data.keys.map((_, at) => at).filter((at) => data.keys[at].texts.length > 1);
const trend = { across: varied.find((at) => data.keys[at].numbers) ?? varied[0] };
const LEGEND_ABOVE = { orientation: "h", x: 0, y: 1, yanchor: "bottom" };
const hasTrends = isCounted && varied.length > 0;

function showTotals(scenario) {
  const body = byId("totals").tBodies[0];
  body.replaceChildren();
  for (const [name, texts] of data.totals.filter(([, texts]) => texts[scenario])) {
    const row = add(body, "tr");
    add(row, "th", name, "text").scope = "row";
    add(row, "td", texts[scenario]);
  }
}

/** A dashed line across a plot. */
function mark(y, text) {
  const line = { dash: "dash", width: 1.5 };
  return { type: "line", xref: "paper", x0: 0, x1: 1, y0: y, y1: y, line, label: { text, textposition: "start" } };
}

/** A value of every scenario against a swept key. The chosen series has the band, if there is one. */
function showCurves(id, scenario, { values, dotted, band, yaxis, shapes }) {
  const across = data.keys[trend.across];
  const order = inOrder(across);
  const position = (at) => across.numbers?.[at] ?? literal(across.texts[at]);
  const other = trend.lines === trend.across ? undefined : data.keys[trend.lines];
  const every = other ? inOrder(other) : [null];
  const stride = Math.ceil(every.length / COLOURS.length);
  const lines = every.filter((at, n) => n % stride === 0 || at === chosen[trend.lines]);
  const along = (all, line) =>
    order.map((at) => {
      const places = chosen.with(trend.across, at);
      return all[scenarioAt(other ? places.with(trend.lines, line) : places)];
    });
  const x = order.map(position);
  const traces = lines.map((line, n) => ({
    mode: !across.numbers ? "markers" : order.length > 20 ? "lines" : "lines+markers",
    name: other ? literal(other.texts[line]) : "",
    showlegend: Boolean(other),
    marker: { color: COLOURS[n % COLOURS.length], size: across.numbers || order.length > 20 ? 6 : 10 },
    x,
    y: along(values, line),
  }));
  const plain = { showlegend: false, hoverinfo: "skip" };
  if (dotted) {
    const like = (trace, n) => ({
      ...trace, y: along(dotted, lines[n]), showlegend: false, name: `${trace.name} flown`.trim(),
      line: { dash: "dot" }, marker: { ...trace.marker, symbol: "diamond-open" },
    });
    traces.push(...traces.map(like));
  }
  if (band && across.numbers) {
    const n = other ? lines.indexOf(chosen[trend.lines]) : 0;
    const [low, high] = band.map((end) => along(end, lines[n]));
    traces.push({
      ...plain, x: [...x, ...x.toReversed()], y: [...low, ...high.toReversed()],
      mode: "none", fill: "toself", fillcolor: `${COLOURS[n % COLOURS.length]}28`,
    });
  } else if (band && order.length <= 20) {
    traces.forEach((trace, n) => {
      const [low, high] = band.map((end) => along(end, lines[n]).map((y, at) => y - trace.y[at]));
      trace.error_y = { array: high, arrayminus: low.map((y) => -y), color: trace.marker.color, thickness: 1 };
    });
  }
  if (across.numbers) {
    traces.push({
      ...plain, x: [position(chosen[trend.across])], y: [values[scenario]],
      mode: "markers", marker: { size: 14, symbol: "circle-open", color: "black" },
    });
  }
  const type = !across.numbers ? "category" : x[0] > 0 && x.at(-1) / x[0] >= 10 ? "log" : "linear";
  const more = { shapes, scattermode: across.numbers ? "overlay" : "group", scattergap: 0.5, legend: LEGEND_ABOVE };
  const ticks = type === "log" ? logAxis(x, "") : {};
  const exponentformat = x[0] < 1e-3 || x.at(-1) > 1e5 ? "power" : "none";
  const xaxis = { ...ticks, type, title: { text: across.title }, exponentformat };
  Plotly.react(id, traces, layout(xaxis, yaxis, more), PLOT_OPTIONS);
}

function showTrends(scenario) {
  showCurves("trends", scenario, {
    values: data.counts,
    band: data.band,
    yaxis: { title: { text: literal(`Expected ${data.counted}`) }, rangemode: "tozero" },
    shapes: data.goal ? [mark(data.goal, `goal ${data.goal}`)] : [],
  });
}

function showChances(scenario) {
  showCurves("chance", scenario, {
    values: data.chances,
    dotted: data.flownChances,
    yaxis: { title: { text: "Chance (%)" }, range: [0, 104] },
    shapes: data.confidence.map((level) => mark(level, `${level}%`)),
  });
}

function showDistribution(scenario) {
  const { about, edge, width, heights, flown } = data.distributions[scenario] ?? { about: "Nothing is counted.", heights: [] };
  byId("distribution-about").textContent = about;
  const x = heights.map((_, at) => edge + (at + 0.5) * width);
  const start = Math.ceil(data.goal ?? 0) - 0.5;
  const color = x.map((count) => (count > start ? COLOURS[0] : "#A9C6DD"));
  const trace = { type: "bar", x, y: heights, width, marker: { color }, hovertemplate: "%{y} at %{x}<extra></extra>" };
  const goal = {
    type: "line", x0: start, x1: start, yref: "paper", y0: 0, y1: 1, line: { dash: "dash", width: 1.5 },
    label: { text: ` goal ${data.goal}`, textposition: "end", textangle: 0, xanchor: "left", yanchor: "top" },
  };
  const [xaxis, yaxis] = [literal(`Number of ${data.counted}`), "Probability"].map((text) => ({ title: { text } }));
  const traces = [{ ...trace, name: "planned" }];
  if (flown) {
    const line = { shape: "hvh", color: COLOURS[3] };
    traces.push({ x, y: flown, mode: "lines", line, name: "simulated missions", hovertemplate: trace.hovertemplate });
  }
  const more = { shapes: data.goal ? [goal] : [], showlegend: Boolean(flown), legend: LEGEND_ABOVE };
  Plotly.react("distribution", traces, layout(xaxis, yaxis, more), PLOT_OPTIONS);
}

/** The chosen scenario in a sentence, and what its designs set. */
function describe(scenario) {
  const [count, low, high] = [data.counts, ...data.band].map((all) => all[scenario]);
  const lines = data.keys.map((key, at) => key.sets && `${key.texts[chosen[at]]} sets ${key.sets[chosen[at]]}.`);
  if (count !== null) {
    const mean = `${varied.length ? "This scenario's" : "The"} mean is ${Number(count.toPrecision(3))} ${data.counted}`;
    lines.unshift(`${mean}, and at least nine surveys in ten find ${low === high ? low : `${low} to ${high}`} (${data.coverage}).`);
  }
  byId("scenario").textContent = lines.filter(Boolean).join(" ");
}

sections.push({
  prepare() {
    if (varied.length > 1) {
      const form = byId("trend-controls");
      const options = varied.map((at) => [at, data.keys[at].title]);
      trend.lines = varied.find((at) => at !== trend.across);
      addChoice(form, "across", "Against", options, trend.across, (at) => (trend.across = at));
      addChoice(form, "lines", "One series for each", options, trend.lines, (at) => (trend.lines = at));
    }
    byId("trends-section").hidden = !hasTrends;
    byId("trends-about").textContent = `5 to 95% range: ${data.coverage}.`;
    byId("chance-section").hidden = !(hasTrends && data.chances);
    byId("chance-about").textContent = `${data.goal} or more ${data.counted}. Spread: ${data.coverage}.`;
    if (data.flownChances) byId("chance-about").append(" Open diamonds are the simulated missions'.");
    byId("distribution-section").hidden = !data.distributions;
  },
  show(scenario) {
    describe(scenario);
    showTotals(scenario);
    if (hasTrends) showTrends(scenario);
    if (hasTrends && data.chances) showChances(scenario);
    if (data.distributions) showDistribution(scenario);
  },
});
