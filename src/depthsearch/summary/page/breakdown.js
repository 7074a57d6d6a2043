// Bar charts of the detections by class of planet, and of the days spent on each activity.

/** A scenario's [name, value] pairs in one of the charts of breakdown_data() in sections.py. */
const partsOf = (chart, scenario) =>
  (data.breakdown[chart] ?? [])
    .map(([name, values]) => [name, values[scenario]])
    .filter(([, value]) => value !== null && (value > 0 || chart === "classes"));

/** Draw the chart `id`, or hide it if it has no bars. Each of `sets` is [label, parts]. */
function showBars(id, sets, title, unit) {
  const filled = sets.filter(([, parts]) => parts.length);
  byId(`${id}-section`).hidden = !filled.length;
  if (!filled.length) return;
  const traces = filled.map(([label, parts], number) => ({
    type: "bar",
    orientation: "h",
    x: parts.map(([, value]) => value),
    y: parts.map(([name]) => literal(name)),
    label,
    marker: { color: number ? COLOURS[3] : COLOURS[0] },
    text: parts.map(([, value]) => threeDigits(value)),
    textposition: "outside",
    hovertemplate: `%{y}: %{text} ${unit}${label ? `<br>${label}` : ""}<extra></extra>`,
  }));
  const longest = Math.max(...traces.flatMap(({ x }) => x));
  const names = new Set(traces.flatMap(({ y }) => y));
  setHeight(id, 5 + (0.4 + traces.length) * names.size);
  draw(id, traces, layout({ title: { text: title }, range: [0, 1.2 * longest || 1] }, BAR_NAMES));
}

/** Show where the time goes, and say what the bars add up to. */
function showTime(scenario) {
  const [planned, simulated] = ["time", "simulatedTime"].map((chart) => partsOf(chart, scenario));
  const { ownBudget } = data.breakdown;
  const surveyDays = (parts) =>
    threeDigits(parts.reduce((sum, [name, days]) => sum + (name === ownBudget ? 0 : days), 0));
  const known = planned.find(([name]) => name === ownBudget)?.[1];
  byId("time-about").textContent =
    `The ${known ? "blind survey's " : ""}plan uses ${surveyDays(planned)} days` +
    (simulated.length ? `, and simulated missions ${surveyDays(simulated)} on average. ` : ". ") +
    (known ? `Known planets take ${threeDigits(known)} more, from a budget of their own. ` : "") +
    "Every bar but that of the images includes its overheads.";
  const plannedLabel = data.hasCalendar ? "Planned" : undefined;
  showBars("time", [["Simulated missions", simulated], [plannedLabel, planned]], "Days", "days");
}

sections.push({
  show(scenario) {
    if (data.breakdown.classes) {
      const sets = [[undefined, partsOf("classes", scenario)]];
      showBars("classes", sets, `${plannedWord} detections`, "detections");
    }
    if (data.breakdown.time) showTime(scenario);
  },
});
