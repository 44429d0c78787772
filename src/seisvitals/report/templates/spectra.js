// Zooming into a spectrum, and laying another sensor's over it.

const SHORTEST_DRAG_PX = 12;
const NARROWEST_VIEW = 15; // of GRID; the drawing holds no finer detail
const firstViews = new WeakMap();

function element(tag, properties = {}) {
  return Object.assign(document.createElement(tag), properties);
}

function svgElement(tag, attributes, text = "") {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.textContent = text;
  return made;
}

function ticksBetween(low, high, isLog) {
  const multiples = (leading, power, count) => Array.from({ length: count }, (_, k) => leading.map((digit) => digit * 10 ** (power + k))).flat();
  if (isLog && high > 8 * low) {
    const choices = [[1, 2, 5], [1, 3], [1]].map((leading) => multiples(leading, Math.floor(Math.log10(low)), 9).filter((tick) => low <= tick && tick <= high));
    return choices.find((ticks) => ticks.length <= 6) ?? choices[2];
  }
  const step = multiples([1, 2, 5], Math.floor(Math.log10((high - low) / 5)), 2).find((size) => 5 * size > high - low);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, k) => (first + k) * step || 0);
}

// Show the grid from `left` to `right`, at a height that fits the lines there.
function showPart(frame, left, right) {
  const [across, up] = [scaleOf(frame.dataset.x), scaleOf(frame.dataset.y)];
  const [gridLines, xTicks, yTicks] = [".grid", ".x-ticks", ".y-ticks"].map((name) => frame.querySelector(name));
  if (!firstViews.has(frame)) firstViews.set(frame, [gridLines.getAttribute("d"), [...xTicks.children], [...yTicks.children]]);
  // A line ends in the anti-alias filter's fall, which would flatten all the rest.
  const passed = (points) => points.filter(([x]) => across.value(x / GRID) < 0.86 * across.value(points.at(-1)[0] / GRID));
  const lines = seriesOf(frame).map((line) => line.runs.flat());
  const inView = (points) => points.filter(([x]) => left <= x && x <= right).map(([, y]) => y);
  const heights = [lines.flatMap(passed), lines.flat()].map(inView).find((shown) => shown.length > 1) ?? [0, GRID];
  const spare = Math.max(0.08 * (Math.max(...heights) - Math.min(...heights)), 10);
  const [top, bottom] = [Math.min(...heights) - spare, Math.max(...heights) + spare];
  drawingOf(frame).setAttribute("viewBox", `${left} ${top} ${right - left} ${bottom - top}`);

  const said = (tick) => tick.toLocaleString("en", { maximumSignificantDigits: 6 }).replace("-", "−");
  const xs = ticksBetween(across.value(left / GRID), across.value(right / GRID), across.isLog).map((tick) => [GRID * across.share(tick), said(tick)]);
  const ys = ticksBetween(up.value(1 - bottom / GRID), up.value(1 - top / GRID), false).map((tick) => [GRID * (1 - up.share(tick)), said(tick)]);
  xTicks.replaceChildren(...xs.map(([x, text]) => svgElement("text", { x: `${(100 * (x - left)) / (right - left)}%`, y: "100%", dy: 15 }, text)));
  yTicks.replaceChildren(...ys.map(([y, text]) => svgElement("text", { y: `${(100 * (y - top)) / (bottom - top)}%`, x: -5, dy: 4 }, text)));
  gridLines.setAttribute("d", [...xs.map(([x]) => `M${x} ${top}V${bottom}`), ...ys.map(([y]) => `M${left} ${y}H${right}`)].join(""));
}

function showWhole(frame) {
  frame.querySelector(".whole")?.remove();
  const other = frame.querySelector("path.laid-over");
  if (other) {
    const places = runsOf(other).flat().map(([x]) => x);
    showPart(frame, Math.min(0, ...places), Math.max(GRID, ...places));
  } else if (firstViews.has(frame)) {
    const [gridLines, xTicks, yTicks] = firstViews.get(frame);
    drawingOf(frame).setAttribute("viewBox", `0 0 ${GRID} ${GRID}`);
    frame.querySelector(".grid").setAttribute("d", gridLines);
    frame.querySelector(".x-ticks").replaceChildren(...xTicks);
    frame.querySelector(".y-ticks").replaceChildren(...yTicks);
  }
}

function zoom(frame, firstShare, lastShare) {
  const view = drawingOf(frame).viewBox.baseVal;
  const middle = view.x + (view.width * (firstShare + lastShare)) / 2;
  const half = Math.max(view.width * (lastShare - firstShare), NARROWEST_VIEW) / 2;
  showPart(frame, middle - half, middle + half);
  if (!frame.querySelector(".whole")) frame.append(element("button", { className: "whole", textContent: "Show all", onclick: () => showWhole(frame) }));
  hideReadout();
}

document.addEventListener("pointerdown", (start) => {
  const frame = start.target.closest(".frame[data-zooms]");
  if (!frame || start.button || !start.isPrimary || start.target.matches("button")) return;
  const box = frame.getBoundingClientRect();
  const shade = frame.appendChild(element("div", { className: "dragged" }));
  const shares = (now) => [start, now].map(({ clientX }) => Math.min(Math.max((clientX - box.left) / box.width, 0), 1)).sort((a, b) => a - b);
  const drag = new AbortController();
  const finish = (end) => {
    drag.abort();
    shade.remove();
    if (end.type === "pointerup" && Math.abs(end.clientX - start.clientX) >= SHORTEST_DRAG_PX) zoom(frame, ...shares(end));
  };
  document.addEventListener("pointermove", (now) => {
    const [first, last] = shares(now);
    Object.assign(shade.style, { left: `${100 * first}%`, width: `${100 * (last - first)}%` });
  }, { signal: drag.signal });
  for (const type of ["pointerup", "pointercancel"]) document.addEventListener(type, finish, { signal: drag.signal });
});

// Comparing

const spectraIn = (fold) => all(".frame[data-axis]", fold);
const sensorOf = (fold) => fold.querySelector("summary b").textContent;

// Redraws `source`'s background on `frame`'s scales.
function layOver(frame, source, name) {
  const convert = (axis, share) => scaleOf(frame.dataset[axis]).share(scaleOf(source.dataset[axis]).value(share));
  const runs = runsOf(source.querySelector("path[class*=series-]")).map((run) => run.map(([x, y]) => [GRID * convert("x", x / GRID), GRID * (1 - convert("y", 1 - y / GRID))]));
  const line = svgElement("path", { class: "line laid-over", d: runs.map((run) => `M${run.join("L")}`).join("") });
  vertices.set(line, runs);
  drawingOf(frame).append(line);
  const entry = element("span", { textContent: name });
  entry.prepend(element("i", { className: "laid-over" }));
  frame.parentElement.querySelector(".key").append(entry);
}

async function compare(fold, other, remark) {
  if (other) await filled(other);
  const [frames, sources] = [spectraIn(fold), other ? spectraIn(other) : []];
  for (const part of all("path.laid-over, span:has(> .laid-over)", fold)) part.remove();
  frames.forEach((frame, k) => {
    const source = sources.find(({ dataset }) => dataset.axis === frame.dataset.axis) ?? sources[k] ?? sources[0];
    if (source) layOver(frame, source, `${sensorOf(other)} ${source.dataset.axis}`);
    showWhole(frame);
  });
  remark.textContent = "";
  if (other && !sources.length) remark.textContent = " It has no spectrum on this day.";
  else if (other && sources[0].dataset.kind !== frames[0].dataset.kind) remark.textContent = " It is another kind of sensor, so compare the shapes and not the levels.";
}

document.addEventListener("toggle", async ({ target: fold }) => {
  if (!fold.open) return;
  await filled(fold);
  if (!fold.matches("[id^=sensor-]") || !spectraIn(fold).length || fold.querySelector(".compare")) return;
  const others = all("details[id^=sensor-]").filter((other) => other !== fold);
  if (!others.length) return;
  others.sort((a, b) => sensorOf(a).localeCompare(sensorOf(b), "en", { numeric: true }));
  const [choice, label, remark] = [element("select"), element("label", { textContent: "Compare with " }), element("span", { className: "note" })];
  choice.append(new Option("no other sensor"), ...others.map((other) => new Option(sensorOf(other))));
  choice.onchange = () => compare(fold, others[choice.selectedIndex - 1], remark);
  label.append(choice);
  const control = element("p", { className: "compare" });
  control.append(label, remark);
  spectraIn(fold)[0].closest(".plots").before(control);
}, true);
