"use strict";

const LEAST_ROWS_TO_FILTER = 4;
const POINTER_REACH = 24;
const textOrder = new Intl.Collator("en", { numeric: true });

// Cells with no value go last in both directions.
function compareCells(a, b, direction) {
  if (a.dataset.value === undefined || b.dataset.value === undefined) {
    return direction * textOrder.compare(a.textContent, b.textContent);
  }
  const [x, y] = [a, b].map((cell) => Number(cell.dataset.value.replace("inf", "Infinity")));
  return isNaN(x) || isNaN(y) ? isNaN(x) - isNaN(y) : direction * ((x > y) - (x < y));
}

function sortBy(table, heading) {
  const direction = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
  const column = heading.cellIndex;
  const rows = [...table.tBodies[0].rows];
  rows.sort((a, b) => compareCells(a.cells[column], b.cells[column], direction));
  for (const row of rows) table.tBodies[0].append(row);
}

function addFilter(table) {
  const rows = [...table.tBodies[0].rows];
  const input = Object.assign(document.createElement("input"), {
    type: "search",
    placeholder: "Filter rows",
  });
  input.setAttribute("aria-label", "Filter rows");
  const count = document.createElement("small");
  input.addEventListener("input", () => {
    const words = input.value.toLowerCase().split(/\s+/);
    for (const row of rows) {
      const text = [...row.cells].map((cell) => cell.textContent.toLowerCase()).join(" ");
      row.hidden = !words.every((word) => text.includes(word));
    }
    const shown = rows.filter((row) => !row.hidden).length;
    count.textContent = input.value ? `${shown} of ${rows.length} rows` : "";
  });
  table.parentNode.before(input, count);
}

for (const table of document.querySelectorAll("table")) {
  for (const heading of table.tHead.rows[0].cells) {
    heading.tabIndex = 0;
    heading.addEventListener("click", () => sortBy(table, heading));
    heading.addEventListener("keydown", (event) => event.key === "Enter" && sortBy(table, heading));
  }
  const isPropertyList = table.tHead.rows[0].cells.length === 2;
  if (table.tBodies[0].rows.length >= LEAST_ROWS_TO_FILTER && !isPropertyList) addFilter(table);
}

// On a phone, the rows of the claims become cards, and each cell names its column.
for (const cell of document.querySelectorAll("section > .table td")) {
  cell.dataset.column = cell.closest("table").tHead.rows[0].cells[cell.cellIndex].textContent;
}

const tip = Object.assign(document.createElement("div"), { id: "tip", hidden: true });
tip.setAttribute("role", "tooltip");
document.body.append(tip);

function hideTip() {
  tip.hidden = true;
  for (const circle of document.querySelectorAll(".pointed")) circle.classList.remove("pointed");
}

// Points that lie on one another are described together.
function pointAt(svg, points, event) {
  hideTip();
  const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
  const distance = (point) => Math.hypot(point.x - at.x, point.y - at.y);
  const nearest = points.reduce((best, point) => (distance(point) < distance(best) ? point : best));
  if (distance(nearest) > POINTER_REACH) return;
  const found = points.filter((point) => Math.hypot(point.x - nearest.x, point.y - nearest.y) < 1.5);
  nearest.circle.classList.add("pointed");
  const more = found.length > 4 ? [`and ${found.length - 4} more`] : [];
  tip.textContent = [...found.slice(0, 4).map((point) => point.text), ...more].join("\n\n");
  tip.hidden = false;
  tip.style.left = "0";
  const room = document.documentElement;
  const fitsBelow = event.clientY + 16 + tip.offsetHeight < room.clientHeight;
  const top = fitsBelow ? event.clientY + 16 : event.clientY - 16 - tip.offsetHeight;
  tip.style.top = `${Math.max(top, 0)}px`;
  const left = Math.min(event.clientX + 12, room.clientWidth - tip.offsetWidth - 8);
  tip.style.left = `${Math.max(left, 0)}px`;
}

for (const svg of document.querySelectorAll("figure svg")) {
  // Without this script, the browser shows each title by itself.
  const points = [...svg.querySelectorAll(".point")].map((circle) => {
    const text = circle.textContent;
    circle.replaceChildren();
    circle.setAttribute("aria-label", text);
    return { circle, text, x: circle.cx.baseVal.value, y: circle.cy.baseVal.value };
  });
  if (points.length === 0) continue;
  for (const type of ["mousemove", "click"]) {
    svg.addEventListener(type, (event) => pointAt(svg, points, event));
  }
  svg.addEventListener("mouseleave", hideTip);
}
addEventListener("scroll", hideTip, { passive: true });
