// A plot's values under the pointer. They are read back from the drawing, through its scales.

const GRID = 1000; // as in plot.py
const REACH_PX = 24;

// `text` comes from `_described` in plot.py. A share runs from 0 at the low end to 1 at the high.
function scaleOf(text) {
  const [first, last, spacing, reading = "number", rowSpan = 0] = text.split(" ");
  const isLog = spacing === "log";
  const [flatten, restore] = isLog ? [Math.log, Math.exp] : [Number, Number];
  const [low, high] = [flatten(+first), flatten(+last)];
  return {
    isLog, reading, rowSpan: +rowSpan, range: Math.abs(high - low),
    value: (share) => restore(low + share * (high - low)),
    share: (value) => (flatten(value) - low) / (high - low),
  };
}

const drawingOf = (frame) => frame.querySelector("svg svg");

// With no more digits than a drawing that is exact to `step` can give.
function rounded(value, step) {
  const power = Math.ceil(Math.log10(step));
  const near = Math.round(value / 10 ** power) * 10 ** power || 0;
  const text = power < -6 && near ? near.toExponential(2) : near.toLocaleString("en", { maximumFractionDigits: Math.min(Math.max(-power, 0), 6) });
  return text.replace(/^-/, "−");
}

function inWords(scale, share, frame) {
  const value = scale.value(share);
  const step = (scale.isLog ? value / 4 : 0.5) * scale.range / GRID;
  if (scale.reading === "time") return new Date(value / 1e6).toISOString().slice(11, step > 1e10 ? 16 : 19);
  if (scale.reading === "day") return new Date(Math.round(value) * 864e5).toISOString().slice(0, 10);
  if (scale.reading === "hazard") return (100 * -Math.expm1(-value)).toPrecision(value < 5 ? 2 : 4);
  if (scale.reading !== "row") return rounded(value, step);
  // The rows' names are the first ticks.
  const row = Math.min(Math.max(Math.round(value), 0), scale.range - 1);
  const name = frame.querySelector(".y-ticks").children[row].textContent;
  return scale.rowSpan ? `${rounded((row - value) * scale.rowSpan, step * scale.rowSpan)} (axis ${name})` : name;
}

const vertices = new WeakMap();

// The unbroken runs of a line or of dots, as [x, y] on the plot's grid.
function runsOf(part) {
  if (vertices.has(part)) return vertices.get(part);
  const path = part.matches("use") ? document.getElementById(part.getAttribute("href").slice(1)) : part;
  const outline = path?.getAttribute("d") ?? "";
  const [a, , , d, e, f] = part.getAttribute("transform")?.slice(7, -1).split(" ").map(Number) ?? [1, 0, 0, 1, 0, 0];
  const runs = (outline.includes("V") ? [] : outline.split("M").slice(1)).map((run) => {
    const steps = run.match(/-?[\d.]+/g).map(Number);
    const points = [];
    for (let k = 0, x = 0, y = 0; k + 1 < steps.length; k += 2) points.push([a * (x += steps[k]) + e, d * (y += steps[k + 1]) + f]);
    return points;
  });
  vertices.set(part, runs);
  return runs;
}

// The plot's lines and dots, with their names in its key.
function seriesOf(frame) {
  const key = all(".key i", frame.parentElement);
  return all(".line:not(.grid), .dots", drawingOf(frame)).map((part) => {
    const entry = key.find((sample) => [...sample.classList].every((style) => part.classList.contains(style)));
    const name = entry?.parentElement.textContent ?? (part.matches(".median") ? "median" : "");
    return { name, isLine: part.matches(".line"), runs: runsOf(part) };
  });
}

function heightAt(runs, x) {
  for (const run of runs) {
    const k = run.findIndex((point) => point[0] >= x);
    if (k < 0 || run[0][0] > x) continue;
    const [[x0, y0], [x1, y1]] = [run[Math.max(k - 1, 0)], run[k]];
    return x1 === x ? y1 : y0 + ((y1 - y0) * (x - x0)) / (x1 - x0);
  }
}

const pictures = new WeakMap();

async function decoded(address) {
  const picture = new Image();
  picture.src = address;
  await picture.decode();
  const canvas = Object.assign(document.createElement("canvas"), { width: picture.width, height: picture.height });
  canvas.getContext("2d").drawImage(picture, 0, 0);
  // Green tells the colours of our palettes apart. A palette's last entry is the clear one.
  const file = atob(address.split(",")[1]);
  const start = file.indexOf("PLTE") + 4;
  const length = file.charCodeAt(start - 6) * 256 + file.charCodeAt(start - 5);
  const greens = Array.from({ length: length / 3 - 1 }, (_, k) => file.charCodeAt(start + 3 * k + 1));
  return { greens, pixels: canvas.getContext("2d").getImageData(0, 0, picture.width, picture.height) };
}

async function pictureValue(image, x, y) {
  if (!pictures.has(image)) pictures.set(image, decoded(image.getAttribute("href")));
  const { greens, pixels } = await pictures.get(image);
  const cell = (place, count) => Math.min(Math.floor((place / GRID) * count), count - 1);
  const at = 4 * (cell(y, pixels.height) * pixels.width + cell(x, pixels.width));
  if (!pixels.data[at + 3]) return "no value";
  const misses = greens.map((green) => Math.abs(green - pixels.data[at + 1]));
  const [scale, last] = [scaleOf(image.dataset.values), greens.length - 1];
  const level = misses.indexOf(Math.min(...misses));
  const [value, step] = [scale.value(level / last), scale.range / last];
  if (image.hasAttribute("display")) return rounded(value, step / 2);
  // A picture that is drawn cuts off its extremes.
  const text = rounded(value, step / 5);
  return level === 0 ? `${text} or less` : level === last ? `${text} or more` : `about ${text}`;
}

// What to say of the place under the pointer, or of the nearest point that is drawn there.
async function readingAt(frame, event) {
  const [box, view] = [frame.getBoundingClientRect(), drawingOf(frame).viewBox.baseVal];
  const onScreen = ([x, y]) => [box.left + ((x - view.x) / view.width) * box.width, box.top + ((y - view.y) / view.height) * box.height];
  const [image, marker] = [frame.querySelector("[data-values]"), event.target.closest("a > use")];
  const series = image || marker || frame.querySelector("a > use") ? [] : seriesOf(frame);
  let point = [view.x + ((event.clientX - box.left) / box.width) * view.width, view.y + ((event.clientY - box.top) / box.height) * view.height];
  if (marker) point = ["x", "y"].map((name) => (parseFloat(marker.getAttribute(name)) * GRID) / 100);
  if (onScreen(point).some((px, k) => px < [box.left, box.top][k] || px > [box.right, box.bottom][k])) return;
  let [nearest, nearestPx] = [null, REACH_PX];
  for (const line of series) {
    for (const vertex of line.runs.flat()) {
      const [left, top] = onScreen(vertex);
      const apartPx = Math.hypot(left - event.clientX, top - event.clientY);
      if (apartPx < nearestPx) [nearest, nearestPx, point] = [line, apartPx, vertex];
    }
  }
  const [across, up] = [scaleOf(frame.dataset.x), scaleOf(frame.dataset.y)];
  const [xLabel, yLabel] = [".x-label", ".y-label"].map((name) => frame.parentElement.querySelector(name).textContent);
  const height = (y) => inWords(up, 1 - y / GRID, frame);
  const labelled = (label, text) => (label ? `${label}: ${text}` : text);
  const lines = [(marker?.parentElement ?? event.target).querySelector(":scope > title")?.textContent];
  lines.push(labelled(xLabel, inWords(across, point[0] / GRID, frame)));
  // Spectra and trends have one value at each x, so all of their lines are read at once.
  const isCurves = "zooms" in frame.dataset || across.reading === "day";
  const crossed = series.filter((line) => isCurves && line.isLine).map((line) => [line.name, heightAt(line.runs, point[0])]).filter(([, y]) => y !== undefined);
  if (crossed.length) lines.push(yLabel, ...crossed.map(([name, y]) => labelled(name, height(y))));
  else lines.push(labelled(yLabel, height(point[1])), nearest?.name && `Shown as: ${nearest.name}`);
  if (image) lines.push(labelled(image.dataset.label.split(/[:;]/)[0], await pictureValue(image, ...point)));
  return { text: [...new Set(lines.filter(Boolean))].join("\n"), at: onScreen(point), isOnData: Boolean(nearest) };
}

const [readout, pointed] = ["readout", "pointed"].map((className) => document.body.appendChild(Object.assign(document.createElement("div"), { className, hidden: true })));
let lastPointing;

function hideReadout() {
  lastPointing = null;
  readout.hidden = pointed.hidden = true;
}

async function showReadout(event) {
  const part = event.target.closest?.(".frame, [data-reading]");
  if (!part || event.target.matches("button")) return hideReadout();
  lastPointing = event;
  const reading = part.matches(".frame") ? await readingAt(part, event) : { text: part.dataset.reading, at: [event.clientX, event.clientY] };
  if (lastPointing !== event) return;
  if (!reading) return hideReadout();
  const [left, top] = reading.at;
  [readout.textContent, readout.hidden, pointed.hidden] = [reading.text, false, !reading.isOnData];
  Object.assign(pointed.style, { left: `${left}px`, top: `${top}px` });
  // Above the point, where a finger does not cover it.
  const above = top - readout.offsetHeight - REACH_PX;
  const mostLeft = document.documentElement.clientWidth - readout.offsetWidth - 4;
  readout.style.left = `${Math.max(Math.min(left - readout.offsetWidth / 2, mostLeft), 4)}px`;
  readout.style.top = `${above > 0 ? above : top + REACH_PX}px`;
}

document.addEventListener("pointermove", showReadout);
document.addEventListener("pointerdown", showReadout);
document.documentElement.addEventListener("mouseleave", hideReadout);
addEventListener("scroll", hideReadout);
