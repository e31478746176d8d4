// Search over ITEMS, each a name, an address and a summary. Every word of the query must occur in
// the name or the summary. Exact names come first, then prefixes, then other matches in the name.
"use strict";

/* global ITEMS */

const LIMIT = 100;
const input = /** @type {HTMLInputElement} */ (document.getElementById("search"));
const results = /** @type {HTMLElement} */ (document.getElementById("results"));
const page = /** @type {HTMLElement} */ (document.querySelector("main"));

/** @type {(item: Item, words: string[]) => number} */
function rank([name, , summary], words) {
  const whole = name.toLowerCase();
  const bare = whole.split("(")[0];
  const last = bare.slice(bare.lastIndexOf(".") + 1);
  let total = 0;
  for (const word of words) {
    if (whole === word) total += 0;
    else if (bare === word || last === word) total += 1;
    else if (whole.startsWith(word) || last.startsWith(word)) total += 2;
    else if (whole.includes(word)) total += 3;
    else if (summary.toLowerCase().includes(word)) total += 5;
    else return Infinity;
  }
  return total;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {(Node | string)[]} children
 */
function element(tag, ...children) {
  const node = document.createElement(tag);
  node.append(...children);
  return node;
}

function search() {
  const words = input.value.toLowerCase().split(/\s+/).filter(Boolean);
  results.hidden = words.length === 0;
  page.hidden = !results.hidden;
  if (results.hidden) return results.replaceChildren();
  const found = ITEMS.map((item) => /** @type {const} */ ([rank(item, words), item]))
    .filter(([score]) => score < Infinity)
    .sort((a, b) => a[0] - b[0] || a[1][0].length - b[1][0].length);
  const rows = found.slice(0, LIMIT).flatMap(([, [name, address, summary]]) => {
    const link = element("a", name);
    link.href = document.body.dataset.root + address;
    return [element("dt", link), element("dd", summary)];
  });
  const count = found.length > LIMIT ? `The first ${LIMIT} of ${found.length}` : found.length;
  const heading = found.length === 1 ? "1 result" : `${count || "No"} results`;
  results.replaceChildren(element("h2", heading), element("dl", ...rows));
}

function clear() {
  input.value = "";
  input.blur();
  search();
}

input.addEventListener("input", search);
input.addEventListener("keydown", (event) => {
  if (event.key === "Enter") results.querySelector("a")?.click();
  if (event.key === "Escape") clear();
});
// A link to a method of this very page loads nothing, so the page must be shown again.
results.addEventListener("click", (event) => {
  if (event.target instanceof Element && event.target.closest("a")) {
    results.hidden = true;
    page.hidden = false;
    input.value = "";
    input.blur();
  }
});
document.addEventListener("keydown", (event) => {
  if (event.key === "/" && document.activeElement !== input) {
    event.preventDefault();
    input.focus();
  }
});
search();
