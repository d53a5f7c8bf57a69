"use strict";
const table = document.getElementById("claims-table");
const rows = [...table.tBodies[0].rows];
const words = document.getElementById("filter");
const kind = document.getElementById("kind");

function filter() {
  const wanted = words.value.toLowerCase().split(/\s+/);
  for (const row of rows) {
    const text = (row.textContent + row.dataset.setting).toLowerCase();
    const ofKind = !kind.value || row.dataset.kinds.split(" ").includes(kind.value);
    row.hidden = !(ofKind && wanted.every((word) => text.includes(word)));
  }
  const shown = rows.filter((row) => !row.hidden).length;
  document.getElementById("shown").textContent = `${shown} of ${rows.length} shown`;
}

function sortBy(heading) {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of table.tHead.rows[0].cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const numeric = "numeric" in heading.dataset;
  const key = (row) => {
    const cell = row.cells[heading.cellIndex];
    return numeric ? parseFloat((cell.dataset.value || "").replace("inf", "Infinity")) : cell.textContent.trim();
  };
  const sorted = [...rows].sort((first, second) => {
    const [a, b] = [key(first), key(second)];
    if (!numeric) return sign * a.localeCompare(b, "en", { numeric: true });
    // A row without a number stays at the bottom either way.
    return isNaN(a) || isNaN(b) ? isNaN(a) - isNaN(b) : sign * ((a > b) - (a < b));
  });
  table.tBodies[0].append(...sorted);
}

function reveal(hash) {
  const target = document.getElementById(hash.slice(1));
  if (target instanceof HTMLDetailsElement) target.open = true;
}

words.addEventListener("input", filter);
kind.addEventListener("change", filter);
for (const button of table.tHead.querySelectorAll("button")) {
  button.addEventListener("click", () => sortBy(button.parentElement));
}
document.addEventListener("click", (event) => reveal(event.target.closest("a")?.hash ?? ""));
window.addEventListener("hashchange", () => reveal(location.hash));
reveal(location.hash);
filter();
