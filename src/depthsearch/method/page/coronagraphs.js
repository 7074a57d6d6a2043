// The curves of the coronagraphs.

function showCoronagraphs({ titles, each }) {
  each.forEach(({ label }, n) => {
    add(byId("coronagraph-legend"), "li", label).style.borderColor = COLOURS[n];
  });
  const angles = each.flatMap((coronagraph) => coronagraph.angles);
  const span = [Math.min(...angles) / 1.6, Math.max(...angles) * 1.25];
  const xaxis = { ...logAxis(span, "Separation (λ/D)"), range: span.map(Math.log10) };
  const shapes = each.flatMap((coronagraph, n) =>
    coronagraph.angles.map((x) => ({
      type: "line", x0: x, x1: x, yref: "paper", y0: 0, y1: 1,
      line: { color: COLOURS[n], dash: "dash", width: 1 },
    })),
  );
  const panels = titles.map(() => add(byId("coronagraph"), "div", undefined, "plot"));
  titles.forEach((text, curve) => {
    const traces = each.map((coronagraph, n) => {
      const inView = (_, at) => coronagraph.rows[at] >= span[0];
      return {
        x: coronagraph.rows.filter(inView), y: coronagraph.curves[curve].filter(inView),
        name: literal(coronagraph.label), mode: "lines", line: { color: COLOURS[n] },
        hovertemplate: `${text}: %{y:.3g} at %{x:.3g} λ/D`,
      };
    });
    const scale = curve === 0 ? { type: "log", exponentformat: "power" } : { rangemode: "tozero" };
    const more = { shapes, showlegend: false };
    draw(panels[curve], traces, layout(xaxis, { title: { text }, ...scale }, more));
  });
}

sections.push({ prepare: () => showCoronagraphs(data.coronagraphs) });
