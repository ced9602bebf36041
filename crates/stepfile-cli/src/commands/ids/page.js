// Filters the failures of the report, and shows one page of them at a time.
// Text from the files reaches the page only through `textContent`, so it is never read as markup.

/**
 * @typedef {[group: number, id: string, type: string, globalId: string, name: string, reasons: number[]]} Failure
 * @typedef {object} Data
 * @property {[model: string, specification: string][]} groups
 * @property {[expected: string, found: string][]} reasons
 * @property {Failure[]} failures Its numbers are positions in the other two lists.
 */

const PAGE_LENGTH = 100;

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 * @returns {T}
 */
function byId(id, type) {
  const element = document.getElementById(id);
  if (!(element instanceof type)) throw new Error(`The page has no #${id}.`);
  return element;
}

/**
 * @param {string} tag
 * @param {string} text
 * @param {string} [className]
 */
function textElement(tag, text, className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

/** @type {Data} */
const { groups, reasons, failures } = JSON.parse(byId("data", HTMLScriptElement).text);
const search = byId("search", HTMLInputElement);
const groupChoice = byId("group", HTMLSelectElement);
const previous = byId("previous", HTMLButtonElement);
const next = byId("next", HTMLButtonElement);
const hasSeveralModels = groups.some(([model]) => model !== groups[0][0]);

/** @type {string[]} The text that the filter searches, for each failure. It is made on first use. */
const searchTexts = [];
let matching = failures;
let first = 0;

/** @param {Failure} failure */
function searchText([group, id, type, globalId, name, positions]) {
  const reasonTexts = positions.flatMap((position) => reasons[position]);
  return [id, type, globalId, name, ...groups[group], ...reasonTexts].join(" ").toLowerCase();
}

/** @param {Failure} failure */
function row([group, id, type, globalId, name, positions]) {
  const tableRow = document.createElement("tr");
  const [model, specification] = groups[group];
  const element = [textElement("div", name), textElement("small", `${type} ${id}`), textElement("small", globalId, "id")];
  tableRow.insertCell().append(...element);
  tableRow.insertCell().append(textElement("div", specification), textElement("small", hasSeveralModels ? model : ""));
  const cell = tableRow.insertCell();
  for (const [expected, found] of positions.map((position) => reasons[position])) {
    const reason = cell.appendChild(document.createElement("p"));
    reason.append(textElement("small", "expected"), textElement("span", expected));
    reason.append(textElement("small", "found"), textElement("span", found, "fail"));
  }
  return tableRow;
}

/** @param {number} start The position among the matching failures of the first one to show. */
function show(start) {
  first = start;
  const shown = matching.slice(first, first + PAGE_LENGTH);
  const [from, to, total] = [first + 1, first + shown.length, matching.length].map((count) => count.toLocaleString("en"));
  byId("rows", HTMLElement).replaceChildren(...shown.map(row));
  byId("count", HTMLElement).textContent = shown.length > 0 ? `${from}–${to} of ${total}` : "Nothing matches";
  previous.disabled = first === 0;
  next.disabled = first + PAGE_LENGTH >= matching.length;
}

function filter() {
  const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
  const group = groupChoice.selectedIndex - 1;
  matching = failures.filter(
    (failure, position) =>
      (group < 0 || failure[0] === group) &&
      words.every((word) => (searchTexts[position] ??= searchText(failure)).includes(word)),
  );
  show(0);
}

/** @param {number} pages */
function turn(pages) {
  show(first + pages * PAGE_LENGTH);
  byId("failures", HTMLElement).scrollIntoView();
}

groups.forEach(([model, specification], position) => {
  groupChoice.add(new Option(hasSeveralModels ? `${specification} (${model})` : specification, String(position)));
});
for (const link of document.querySelectorAll("a[data-group]")) {
  link.addEventListener("click", () => {
    groupChoice.value = link.getAttribute("data-group") ?? "";
    search.value = "";
    filter();
  });
}
search.addEventListener("input", filter);
groupChoice.addEventListener("change", filter);
previous.addEventListener("click", () => turn(-1));
next.addEventListener("click", () => turn(1));
filter();
