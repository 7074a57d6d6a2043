// The curves of the coronagraphs.

/** Draw a panel for each of the curves in `titles`. The first, the contrast, is logarithmic. */
function showCoronagraphs({ titles, coronagraphs }) {
  coronagraphs.forEach(({ label }, number) => {
    addLegendItem(byId("coronagraph-legend"), label, "line", COLOURS[number]);
  });
  const angles = coronagraphs.flatMap((coronagraph) => coronagraph.angles);
  const span = [Math.min(...angles) / 1.6, Math.max(...angles) * 1.25];
  const xaxis = { ...logAxis(span, "Separation (λ/D)"), range: span.map(Math.log10) };
  const shapes = coronagraphs.flatMap((coronagraph, number) =>
    coronagraph.angles.map((x) => ({
      type: "line",
      x0: x,
      x1: x,
      yref: "paper",
      y0: 0,
      y1: 1,
      line: { color: COLOURS[number], dash: "dash", width: 1 },
    })),
  );
  const panels = titles.map(() => addElement(byId("coronagraph"), "div", undefined, "plot"));
  titles.forEach((text, curve) => {
    const traces = coronagraphs.map((coronagraph, number) => {
      const inView = (_, index) => coronagraph.separations[index] >= span[0];
      return {
        x: coronagraph.separations.filter(inView),
        y: coronagraph.curves[curve].filter(inView),
        name: literal(coronagraph.label),
        mode: "lines",
        line: { color: COLOURS[number] },
        hovertemplate: `${text}: %{y:.3g} at %{x:.3g} λ/D`,
      };
    });
    const scale = curve === 0 ? { type: "log", exponentformat: "power" } : { rangemode: "tozero" };
    const extra = { shapes };
    draw(panels[curve], traces, layout(xaxis, { title: { text }, ...scale }, extra));
  });
}

sections.push({ prepare: () => showCoronagraphs(data.coronagraphs) });
