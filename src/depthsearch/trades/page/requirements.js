// What each swept key must be to reach the goal, with the other keys as the menus have them.

sections.push({
  show() {
    const curves = variedKeys.map((key) => chosenPositions.with(key, "*").join());
    const rows = curves.flatMap((curve) => data.requirements[curve] ?? []);
    const others = variedKeys.length > 1 ? ", with the other keys as they are in the menus" : "";
    const spread = data.confidence.length ? ` Spread: ${data.coverage}.` : "";
    byId("requirements-about").textContent = rows.length
      ? `What one key must be to find ${data.goal} ${data.counted}${others}.${spread}`
      : "No swept key changes this scenario's count.";
    byId("requirements").hidden = !rows.length;
    fillTable("requirements", rows, 3);
  },
});
