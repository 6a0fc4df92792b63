// Sorts and searches the scoreboard, fills the maps as they are scrolled, and names their cells.
"use strict";

const board = document.querySelector(".board");
const headings = [...board.tHead.rows[0].cells];
const body = board.tBodies[0];
const rows = [...body.rows];
const collator = new Intl.Collator(undefined, { numeric: true });
const NAME = 1;

function sortBy(column) {
  const heading = headings[column];
  const turned = { ascending: "descending", descending: "ascending" };
  const order = turned[heading.getAttribute("aria-sort")] ?? heading.dataset.first ?? "descending";
  const sign = order === "ascending" ? 1 : -1;
  const value = ({ cells }) => (column === NAME ? cells[NAME].textContent : cells[column].dataset.value);
  const compare = column === NAME ? collator.compare : (a, b) => a - b;
  const valued = rows.map((row) => [value(row), row]);
  // Rows without a value come last either way.
  const lacks = (entry) => entry[0] === undefined;
  valued.sort((a, b) => lacks(a) - lacks(b) || (lacks(a) ? 0 : sign * compare(a[0], b[0])));
  headings.forEach((other) => other.removeAttribute("aria-sort"));
  heading.setAttribute("aria-sort", order);
  body.replaceChildren();
  valued.forEach(([, row]) => body.append(row));
}

function plain(text) {
  return text.normalize("NFKD").replace(/[\u0300-\u036f]/g, "").toLowerCase();
}

function search(query) {
  const words = plain(query).split(/\s+/).filter(Boolean);
  for (const row of rows) {
    const name = plain(row.cells[NAME].textContent);
    row.hidden = !words.every((word) => name.includes(word));
  }
  const shown = rows.filter((row) => !row.hidden).length;
  document.getElementById("shown").textContent = words.length ? `${shown} of ${rows.length}` : "";
}

function nameCell({ target, currentTarget: map, offsetX }) {
  if (target.tagName !== "I") return;
  const length = (stretch) => Number(stretch.style.getPropertyValue("--n"));
  let test = Math.floor((Math.max(offsetX, 0) / target.offsetWidth) * length(target));
  for (let left = target; (left = left.previousElementSibling); ) test += length(left);
  const name = map.firstElementChild.children[test + 1]?.textContent;
  target.title = `${name}: ${target.className}`;
}

function unwrap(block) {
  const wrapper = block.querySelector("noscript");
  if (wrapper) block.innerHTML = wrapper.textContent;
}

function bringToLife(map) {
  const unwrapNear = (seen) => seen.forEach((it) => it.isIntersecting && unwrap(it.target));
  const observer = new IntersectionObserver(unwrapNear, { root: map, rootMargin: "100% 0px" });
  const blocks = map.querySelectorAll(".block");
  blocks.forEach((block) => observer.observe(block));
  addEventListener("beforeprint", () => blocks.forEach(unwrap));
  map.addEventListener("mousemove", nameCell);
}

headings.forEach((heading, column) => heading.addEventListener("click", () => sortBy(column)));
const box = document.getElementById("search");
box.hidden = false;
box.addEventListener("input", () => search(box.value));
document.querySelectorAll(".map").forEach(bringToLife);
