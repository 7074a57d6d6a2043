// The least cost against the count, with the designs behind it. `sections.py` makes data.fronts.

sections.push({
  show(scenario) {
    const { isFitted, goal, titles, each, of } = data.fronts;
    const trace = (kind, label, swatch, style) => {
      const points = each[of[scenario]].filter(([own]) => own === kind);
      return {
        x: points.map(([, count]) => count),
        y: points.map(([, , cost]) => cost),
        text: points.map(([, , , lines]) => lines.map(literal).join("<br>")),
        hovertemplate: "%{x:.3~r} planets at a cost of %{y:.4~r}<br>%{text}<extra></extra>",
        mode: "markers", label, swatch, ...style,
      };
    };
    const line = { color: COLOURS[0], shape: isFitted ? "linear" : "vh" };
    const traces = [
      trace("sample", "Sampled designs", "dot", { marker: { color: COLOURS[5], size: 5 } }),
      trace("design", "Other designs", "ring", { marker: { color: COLOURS[6], symbol: "circle-open" } }),
      trace("front", isFitted ? "Least cost, from the fit" : "Cheapest for its count", "line", {
        mode: isFitted ? "lines" : "lines+markers", line,
      }),
      trace("best", "Best design, verified", "dot", { marker: { color: COLOURS[3], size: 12 } }),
    ].filter(({ x }) => x.length);
    const dotted = { color: COLOURS[6], dash: "dot", width: 1.5 };
    const shapes = goal ? [{ type: "line", x0: goal, x1: goal, yref: "paper", y0: 0, y1: 1, line: dotted }] : [];
    if (goal) traces.push(legendEntry(`Goal of ${goal}`, "dotted", COLOURS[6]));
    const axes = [{ title: { text: titles[of[scenario]] } }, { title: { text: "Cost" } }];
    draw("front", traces, layout(...axes, { shapes }));
  },
});
