// Sorting tables, opening folds, choosing a map's level, and keeping the reader's place for Back and for a reload.
"use strict";

const all = (selector, within = document) => [...within.querySelectorAll(selector)];

// Sorting

const firstPlaces = new WeakMap();

// A long table goes on in a second one, behind the fold that `parts.folded` writes.
function partsOf(table) {
  const block = table.closest(".scroll") ?? table;
  const rest = [block.nextElementSibling, block.parentElement].find((part) => part?.matches("[data-rest]"));
  if (!rest) return [table];
  return [rest.previousElementSibling, rest].map((part) => (part.matches("table") ? part : part.querySelector("table")));
}

// `order` is "ascending" or "descending". Column -1 gives the order that the page was written in.
function sortTable(table, column, order) {
  const tables = partsOf(table);
  const counts = tables.map((part) => part.tBodies[0].rows.length);
  const rows = tables.flatMap((part) => [...part.tBodies[0].rows]);
  rows.forEach((row, place) => firstPlaces.has(row) || firstPlaces.set(row, place));
  rows.sort((a, b) => firstPlaces.get(a) - firstPlaces.get(b));
  if (column >= 0) rows.sort(comparer(rows, column, order === "ascending" ? 1 : -1));
  tables.forEach((part, k) => {
    part.tBodies[0].append(...rows.splice(0, counts[k]));
    for (const heading of part.tHead.rows[0].cells) heading.ariaSort = heading.cellIndex === column ? order : null;
  });
}

function comparer(rows, column, sign) {
  const figure = (cell) => cell.dataset.value ?? cell.querySelector("[data-gravity]")?.dataset.gravity;
  if (rows.every((row) => figure(row.cells[column]) === undefined)) {
    const collator = new Intl.Collator("en", { numeric: true });
    return (a, b) => sign * collator.compare(a.cells[column].textContent.trim(), b.cells[column].textContent.trim());
  }
  // Python writes infinity as "inf". A missing number goes last, whichever the direction.
  const values = new Map(rows.map((row) => [row, parseFloat(figure(row.cells[column])?.replace("inf", "Infinity"))]));
  return (a, b) => isNaN(values.get(a)) - isNaN(values.get(b)) || sign * (values.get(a) - values.get(b)) || 0;
}

function sortOf(table) {
  const heading = table.querySelector("thead [aria-sort]");
  return heading ? [heading.cellIndex, heading.ariaSort] : [-1, null];
}

// Folds

const unpacked = new WeakMap();

async function unpack(part) {
  const bytes = Uint8Array.from(atob(part.dataset.packed), (letter) => letter.charCodeAt(0));
  delete part.dataset.packed;
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  part.innerHTML = await new Response(stream).text();
}

// Resolves once the fold holds all of its content. A large network's folds are stored compressed.
function filled(fold) {
  if (!unpacked.has(fold)) unpacked.set(fold, Promise.all(all(":scope > [data-packed]", fold).map(unpack)));
  return unpacked.get(fold);
}

async function reveal(fragment) {
  const target = document.getElementById(fragment.slice(1));
  if (!target) return;
  // Links between the pages lead through the history, which alone knows which pages exist.
  const onward = target.matches("[data-forward]") && target.parentElement.querySelector("a");
  if (onward) return location.replace(onward.href);
  const folds = all("details").filter((fold) => fold.contains(target));
  for (const fold of folds) fold.open = true;
  target.scrollIntoView();
  // The last fold of a page can reach the top of the screen only once it is filled.
  await Promise.all(folds.map(filled));
  target.scrollIntoView();
}

// Levels

// All of a page's plans show the same level. One that the page lacks gives its first choice.
function showLevel(name) {
  for (const choice of all(".by-level select")) {
    const options = [...choice.options];
    (options.find((option) => option.text === name) ?? options.find((option) => option.defaultSelected)).selected = true;
    all(":scope > div", choice.closest(".by-level")).forEach((plan, k) => (plan.hidden = k !== choice.selectedIndex));
  }
}

// The reader's place: the open folds, the sorts, the level and the scroll, kept in the browser's history.

let isReturning = false;
let placeTimer;

// Names that still hold when the page is written again with other sensors or days.
function named(selector) {
  const counts = new Map();
  return all(selector).map((part) => {
    const home = part.closest("[id]")?.id;
    counts.set(home, (counts.get(home) ?? 0) + 1);
    return [`${home} ${counts.get(home)}`, part];
  });
}

function keepPlace() {
  clearTimeout(placeTimer);
  if (isReturning) return;
  const open = named("details").filter(([, fold]) => fold.open).map(([name]) => name);
  const sorts = Object.fromEntries(named("table.sortable").map(([name, table]) => [name, sortOf(table)]));
  history.replaceState({ open, sorts, level: document.querySelector(".by-level select")?.value, y: scrollY }, "");
}

// Browsers limit how often the history may be written.
function keepPlaceAfter(delayMs) {
  clearTimeout(placeTimer);
  placeTimer = setTimeout(keepPlace, delayMs);
}

async function returnTo(place) {
  const reopen = () => named("details").forEach(([name, fold]) => (fold.open = place.open.includes(name)));
  isReturning = true;
  reopen();
  await Promise.allSettled(all("details[open]").map(filled));
  reopen(); // the folds that were packed inside others
  for (const [name, table] of named("table.sortable")) {
    const sort = place.sorts[name] ?? [-1, null];
    if (String(sort) !== String(sortOf(table))) sortTable(table, ...sort);
  }
  showLevel(place.level);
  scrollTo(0, place.y);
  isReturning = false;
}

function arrive() {
  clearTimeout(placeTimer);
  if (history.state) returnTo(history.state);
  else reveal(location.hash);
}

document.addEventListener("toggle", ({ target }) => {
  if (target.open) filled(target);
  keepPlaceAfter(0);
}, true);

document.addEventListener("change", ({ target }) => {
  if (!target.matches(".by-level select")) return;
  showLevel(target.value);
  keepPlace();
});

document.addEventListener("click", (event) => {
  const heading = event.target.closest("table.sortable thead th");
  const link = event.target.closest("a[href]")?.getAttribute("href");
  if (heading) sortTable(heading.closest("table"), heading.cellIndex, heading.ariaSort === "ascending" ? "descending" : "ascending");
  if (heading || link) keepPlace();
  if (link && link === location.hash && !(event.ctrlKey || event.metaKey || event.shiftKey)) {
    // The browser would add no step for Back to undo.
    event.preventDefault();
    history.pushState(null, "");
    reveal(link);
  }
});

history.scrollRestoration = "manual";
addEventListener("scroll", () => keepPlaceAfter(150));
addEventListener("popstate", arrive);
arrive();

addEventListener("beforeprint", () => {
  const closed = all("details.printed:not([open])");
  for (const part of closed) part.open = true;
  addEventListener("afterprint", () => closed.forEach((part) => (part.open = false)), { once: true });
});
