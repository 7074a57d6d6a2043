// Plots of one value per scenario against a swept key, with a series for each value of another key.
// Swept keys are referred to by their positions in view.keys.

/** The swept keys that have more than one value. */
const variedKeys = view.keys
  .map((_, index) => index)
  .filter((index) => view.keys[index].texts.length > 1);
const DASHED = { dash: "dash", width: 1.5 };
const MOST_SERIES = 10;
const trendMenus = {};

/** Add menus that choose the key along x and the key of the series, if there is a choice. */
function addTrendMenus(form) {
  if (variedKeys.length < 2) return;
  const options = variedKeys.map((index) => [view.keys[index].key, view.keys[index].title]);
  trendMenus.across = addMenu(form, "view.across", "Against", options);
  trendMenus.lines = addMenu(form, "view.lines", "One series for each", options);
}

/** The key along x and the key of the series, as the URL chooses. The second may be undefined. */
function trendKeys() {
  const named = (name) =>
    variedKeys.find((index) => view.keys[index].key === urlParameters.get(name));
  const across =
    named("view.across") ?? variedKeys.find((index) => view.keys[index].numbers) ?? variedKeys[0];
  const lines = named("view.lines") ?? variedKeys.find((index) => index !== across);
  if (trendMenus.across) {
    trendMenus.across.value = view.keys[across].key;
    trendMenus.lines.value = view.keys[lines].key;
  }
  return [across, lines === across ? undefined : lines];
}

/** The normal distribution function Φ(z) in per cent, to 1e-5 (Abramowitz & Stegun 26.2.17). */
function normalChance(z) {
  const t = 1 / (1 + 0.2316419 * Math.abs(z));
  const series = [1.330274429, -1.821255978, 1.781477937, -0.356563782, 0.31938153].reduce(
    (sum, coefficient) => (sum + coefficient) * t,
    0,
  );
  const tail = (series * Math.exp((-z * z) / 2)) / Math.sqrt(2 * Math.PI);
  return 100 * (z > 0 ? 1 - tail : tail);
}

/**
 * About 150 points of a curve through the swept values. It is interpolated as in
 * trades/requirements.py, so that it crosses the goal where the requirements say. With `isChance`,
 * `y` holds normal deviates and the result is in per cent.
 */
function smoothCurve(x, y, isChance) {
  const steps = Math.ceil(150 / x.length);
  const points = x.slice(1).flatMap((high, index) => {
    const [low, before, after] = [x[index], y[index], y[index + 1]];
    if (before === null || after === null) return [[low, null]];
    const isLog = low > 0 && (isChance || Math.min(before, after) > 0);
    const between = (a, b, fraction, inLog) =>
      inLog ? a * (b / a) ** fraction : a + (b - a) * fraction;
    return Array.from({ length: steps + 1 }, (_, step) => {
      const height = between(before, after, step / steps, isLog && !isChance);
      return [between(low, high, step / steps, isLog), isChance ? normalChance(height) : height];
    });
  });
  return { x: points.map((point) => point[0]), y: points.map((point) => point[1]) };
}

/**
 * A trace that marks where the chosen curve meets the goal. `levelOf(confidence)` gives a mark's
 * height, or nothing if it belongs on another plot. Each value is written on a side that the curve
 * leaves free.
 */
function crossingMarks(across, levelOf, x) {
  const candidates = data.crossings?.[chosenPositions.with(across, "*").join()] ?? [];
  const marks = candidates.filter(([, confidence]) => levelOf(confidence));
  const side = ([value, , bound, , isSimulated]) => {
    const isLeft = value > x[0] + 0.6 * (x.at(-1) - x[0]);
    const isAbove = isLeft === (bound === "at_least");
    return `${isAbove !== isSimulated ? "top" : "bottom"} ${isLeft ? "left" : "right"}`;
  };
  return {
    name: "requirements",
    label: marks.length ? "The chosen curve reaches the goal" : undefined,
    swatch: "cross",
    mode: "markers+text",
    cliponaxis: false,
    x: marks.map(([value]) => value),
    y: marks.map(([, confidence]) => levelOf(confidence)),
    text: marks.map((mark) => mark[3]),
    textposition: marks.map((mark) => side(mark)),
    textfont: { weight: 600, shadow: "auto" },
    marker: { symbol: "x", size: 10, color: "black" },
    hovertemplate: "The goal is reached at %{text}<extra></extra>",
  };
}

/** Layout for dashed lines at [height, label] pairs. The labels stand outside the frame. */
function levelLines(levels) {
  return {
    margin: { l: 55, r: levels.length ? 60 : 10, t: 10, b: 45 },
    shapes: levels.map(([y]) => ({
      type: "line",
      xref: "paper",
      x0: 0,
      x1: 1,
      y0: y,
      y1: y,
      line: DASHED,
    })),
    annotations: levels.map(([y, text]) => ({
      text,
      y,
      xref: "paper",
      x: 1,
      xanchor: "left",
      xshift: 4,
      showarrow: false,
    })),
  };
}

/**
 * The x axis for a swept key: categories, or numbers, which are logarithmic over a decade or more.
 */
function acrossAxis(key, x) {
  const title = { text: literal(key.title) };
  if (!key.numbers) return { type: "category", title };
  const exponentformat = x[0] < 1e-3 || x.at(-1) > 1e5 ? "power" : "none";
  if (x[0] > 0 && x.at(-1) / x[0] >= 10) return { ...logAxis(x, ""), title, exponentformat };
  return {
    type: "linear",
    title,
    exponentformat,
    ...(x.every(Number.isInteger) && wholeTicks(x.at(-1) - x[0])),
  };
}

/**
 * Choose the values of `seriesKey` that get a curve, in display order. Of too many, an even spread
 * is kept, with the chosen one and the one that reaches the greatest `peakOf(position)`.
 */
function seriesToDraw(seriesKey, peakOf) {
  const all = displayOrder(view.keys[seriesKey]);
  if (all.length <= MOST_SERIES) return all;
  const best = all.reduce((a, b) => (peakOf(b) > peakOf(a) ? b : a));
  const spread = Array.from(
    { length: MOST_SERIES - 1 },
    (_, step) => all[Math.round((step * (all.length - 1)) / (MOST_SERIES - 2))],
  );
  const kept = new Set([...spread, best, chosenPositions[seriesKey]]);
  return all.filter((position) => kept.has(position));
}

/**
 * Draw curves in the element `id`, and return a sentence on any that are left out.
 *
 * Each of `series` has a `basis` such as "planned", `values` for every scenario, and optionally
 * `smooth`, the values to interpolate. The first is drawn solid, and a second dotted. `band` is the
 * first's [low, high] for every scenario. `levels` are horizontal lines.
 */
function showCurves(id, { series, band, isChance, yaxis, unit, levels, levelOf }) {
  const [across, seriesKey] = trendKeys();
  const key = view.keys[across];
  const order = displayOrder(key);
  const x = order.map((index) => key.numbers?.[index] ?? literal(key.texts[index]));
  const hasLines = seriesKey !== undefined;
  const along = (perScenario, line) => {
    const positions = hasLines ? chosenPositions.with(seriesKey, line) : chosenPositions;
    return order.map((index) => perScenario[scenarioAt(positions.with(across, index))]);
  };
  const peakOf = (line) => Math.max(...along(series[0].values, line));
  const lines = hasLines ? seriesToDraw(seriesKey, peakOf) : [undefined];
  const colourOf = (line) => seriesColour(lines.indexOf(line), lines.length);

  const isFew = order.length <= 20;
  const traces = [];
  series.forEach(({ basis, values, smooth }, rank) => {
    const ofBasis = series.length > 1 ? `, ${basis}` : "";
    for (const position of lines) {
      const color = colourOf(position);
      const name = hasLines ? view.keys[seriesKey].texts[position] : undefined;
      const line = { color, dash: rank ? "dot" : "solid" };
      const points = {
        x,
        y: along(values, position),
        line,
        label: rank ? undefined : name,
        swatch: "dot",
        customdata: x.map(() => (hasLines ? `<br>${literal(name)}` : "")),
        mode: key.numbers && !smooth ? "lines+markers" : "markers",
        marker: {
          color,
          size: key.numbers ? (isFew ? 7 : 3) : isFew ? 10 : 6,
          symbol: rank ? "circle-open" : "circle",
        },
        hovertemplate:
          `%{y:.3~r}${unit}${ofBasis}<br>at %{x} ${key.numbers ? key.unit : ""}` +
          "%{customdata}<extra></extra>",
      };
      if (band && !rank && !key.numbers && isFew) {
        const [low, high] = band.map((end) =>
          along(end, position).map((y, index) => y - points.y[index]),
        );
        points.error_y = { array: high, arrayminus: low.map((y) => -y), color, thickness: 1 };
      }
      traces.push(points);
      if (key.numbers && smooth) {
        const curve = smoothCurve(x, along(smooth, position), isChance);
        traces.push({ ...curve, mode: "lines", line, hoverinfo: "skip" });
      }
    }
  });
  if (series.length > 1) {
    const swatches = key.numbers ? ["line", "dotted"] : ["dot", "ring"];
    const entryOf = ({ basis }, rank) => legendEntry(capitalised(basis), swatches[rank], "#333333");
    traces.push(...series.map(entryOf));
  }
  if (key.numbers && band) {
    const [low, high] = band.map((end) => along(end, chosenPositions[seriesKey]));
    const isKnown = (_, index) => low[index] !== null;
    traces.push({
      x: [...x.filter(isKnown), ...x.filter(isKnown).toReversed()],
      y: [...low.filter(isKnown), ...high.filter(isKnown).toReversed()],
      mode: "none",
      fill: "toself",
      fillcolor: `${colourOf(chosenPositions[seriesKey])}28`, // 28 is the opacity, in hexadecimal
      hoverinfo: "skip",
    });
  }
  if (key.numbers) {
    const chosenValues = series.map(({ values }) => values[scenarioAt(chosenPositions)]);
    traces.push(crossingMarks(across, levelOf, x));
    traces.push({
      x: [key.numbers[chosenPositions[across]]],
      y: [chosenValues.find((value) => value !== null)],
      mode: "markers",
      marker: { size: 16, symbol: "circle-open", color: "black" },
      hoverinfo: "skip",
    });
  }

  const extra = {
    ...levelLines(levels),
    legend: { title: { text: hasLines ? `${literal(view.keys[seriesKey].title)}:` : "" } },
    scattermode: key.numbers ? "overlay" : "group",
    scattergap: 0.5,
  };
  draw(id, traces, layout(acrossAxis(key, x), yaxis, extra), view.keys[seriesKey]?.title);
  const total = hasLines ? view.keys[seriesKey].texts.length : 1;
  return lines.length < total
    ? `Only ${lines.length} of the ${total} series are drawn, with the highest and the chosen one.`
    : "";
}
