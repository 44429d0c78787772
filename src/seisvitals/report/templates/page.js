// Sorting tables, opening what a link points into, and unpacking a large network's folds.
"use strict";

function sortBy(heading) {
  const body = heading.closest("table").tBodies[0];
  const sign = heading.ariaSort === "ascending" ? -1 : 1;
  const collator = new Intl.Collator("en", { numeric: true });
  const keyed = [...body.rows].map((row) => {
    const cell = row.cells[heading.cellIndex];
    const value = cell.dataset.value;
    return [value === undefined ? cell.textContent.trim() : parseFloat(value), row];
  });
  // A missing number goes last, whichever the direction.
  keyed.sort(([a], [b]) =>
    typeof a === "string" ? sign * collator.compare(a, b) : isNaN(a) - isNaN(b) || sign * (a - b) || 0
  );
  body.append(...keyed.map(([, row]) => row));
  for (const other of heading.parentNode.cells) other.ariaSort = null;
  heading.ariaSort = sign > 0 ? "ascending" : "descending";
}

function reveal(fragment) {
  const target = document.getElementById(fragment.slice(1));
  for (let part = target; part; part = part.parentElement) {
    if (part.tagName === "DETAILS") part.open = true;
  }
  target?.scrollIntoView();
}

async function unpack(part) {
  const bytes = Uint8Array.from(atob(part.dataset.packed), (letter) => letter.charCodeAt(0));
  delete part.dataset.packed;
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  part.innerHTML = await new Response(stream).text();
}

document.addEventListener("toggle", (event) => event.target.querySelectorAll(":scope > [data-packed]").forEach(unpack), true);
document.addEventListener("click", (event) => {
  const heading = event.target.closest("table.sortable thead th");
  const link = event.target.closest("a[href^='#']");
  if (heading) sortBy(heading);
  if (link) reveal(link.getAttribute("href"));
});
addEventListener("hashchange", () => reveal(location.hash));
reveal(location.hash);

addEventListener("beforeprint", () => {
  const closed = document.querySelectorAll("details.printed:not([open])");
  for (const part of closed) part.open = true;
  addEventListener("afterprint", () => closed.forEach((part) => (part.open = false)), { once: true });
});
