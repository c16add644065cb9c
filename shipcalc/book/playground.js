// Draws each .sc-sliders element from the grid of values that _playground.py put in it.
document.querySelectorAll(".sc-sliders[data-model] > .sc-waiting").forEach((waiting) => {
  const box = waiting.parentElement;
  waiting.remove();
  const { controls, curves, yLabel } = JSON.parse(box.dataset.model);
  const [width, height, left, right, top, bottom] = [560, 270, 66, 22, 26, 44];
  const add = (parent, tag, attributes = {}, text = "") => {
    const inSvg = tag === "svg" || parent instanceof SVGElement;
    const node = inSvg
      ? document.createElementNS("http://www.w3.org/2000/svg", tag)
      : document.createElement(tag);
    Object.entries(attributes).forEach(([name, value]) => node.setAttribute(name, value));
    node.textContent = text;
    return parent.appendChild(node);
  };
  const write = (value, digits = 4) =>
    value === null ? "no value" : value.toLocaleString("en-GB", { maximumSignificantDigits: digits });
  const ticks = (low, high) => {
    const power = 10 ** Math.floor(Math.log10((high - low) / 6));
    const step = power * [1, 2, 5, 10].find((factor) => (high - low) / (power * factor) <= 6);
    const first = Math.ceil(low / step);
    const length = Math.floor(high / step + 1e-9) - first + 1;
    return Array.from({ length }, (_, i) => (first + i) * step);
  };

  // The axes hold still while the sliders move, so that a change is seen as a change.
  const xs = controls[0].values;
  const ys = curves.flatMap((curve) => curve.values).filter((value) => value !== null);
  const [x0, x1] = [Math.min(...xs), Math.max(...xs)];
  const [y0, y1] = [Math.min(0, ...ys), Math.max(1e-9, ...ys)];
  const px = (x) => left + ((x - x0) / (x1 - x0)) * (width - left - right);
  const py = (y) => height - bottom - ((y - y0) / (y1 - y0)) * (height - top - bottom);
  const svg = add(box, "svg", {
    viewBox: `0 0 ${width} ${height}`, role: "img", fill: "currentColor", "font-size": 12,
    "aria-label": `${yLabel} against ${controls[0].label}`, style: "width:100%;max-width:700px",
  });
  ticks(y0, y1).forEach((y) => {
    const rule = { x1: left, x2: width - right, y1: py(y), y2: py(y) };
    add(svg, "line", { ...rule, stroke: "currentColor", opacity: y === 0 ? 0.6 : 0.15 });
    add(svg, "text", { x: left - 6, y: py(y) + 4, "text-anchor": "end" }, write(y));
  });
  const centred = (x, y, text) => add(svg, "text", { x, y, "text-anchor": "middle" }, text);
  ticks(x0, x1).forEach((x) => centred(px(x), height - bottom + 17, write(x)));
  centred((left + width - right) / 2, height - 6, controls[0].label);
  add(svg, "text", { x: 2, y: 12 }, yLabel);

  const legend = add(box, "div", { "aria-live": "polite", style: "margin:.4em 0" });
  curves.forEach((curve, i) => {
    const stroke = { stroke: curve.colour, "stroke-width": 2.2, fill: "none" };
    curve.line = add(svg, "path", { ...stroke, "stroke-dasharray": ["", "7 3", "2 3"][i % 3] });
    curve.dot = add(svg, "circle", { r: 4.5, fill: curve.colour });
    const entry = add(legend, "div");
    add(entry, "span", { style: `color:${curve.colour}` }, "● ");
    add(entry, "span", {}, `${curve.name}: `);
    curve.readout = add(entry, "strong", { class: "sc-readout" });
  });

  const draw = () => {
    const at = controls.map((control) => Number(control.slider.value));
    const index = (first) =>
      controls.reduce((sum, control, i) => sum * control.values.length + (i ? at[i] : first), 0);
    controls.forEach((control, i) => {
      control.readout.textContent = write(control.values[at[i]], 5);
      control.slider.setAttribute("aria-valuetext", control.readout.textContent);
    });
    curves.forEach((curve) => {
      const line = xs.map((_, i) => curve.values[index(i)]);
      const step = (y, i) => `${i && line[i - 1] !== null ? "L" : "M"}${px(xs[i])} ${py(y)}`;
      curve.line.setAttribute("d", line.map((y, i) => (y === null ? "" : step(y, i))).join(""));
      const here = line[at[0]];
      curve.dot.setAttribute("cx", px(xs[at[0]]));
      curve.dot.setAttribute("cy", here === null ? -10 : py(here));
      curve.readout.textContent = write(here);
    });
  };
  controls.forEach((control) => {
    const row = add(box, "label", { style: "display:flex;flex-wrap:wrap;gap:0 1em;margin:.3em 0" });
    add(row, "span", { style: "flex:0 0 16em" }, control.label);
    control.slider = add(row, "input", {
      type: "range", min: 0, max: control.values.length - 1, value: control.at, style: "flex:1",
    });
    control.readout = add(row, "span", { style: "flex:0 0 6em" });
    control.slider.addEventListener("input", draw);
  });
  draw();
});
