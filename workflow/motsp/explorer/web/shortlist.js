// The shortlist: its landmarks, and a table of all its solutions.

import { objectives, solutions } from "./data.js";
import { byId, html, keepingFocus, revealIn, showIf } from "./dom.js";
import { choose, state, update, watch } from "./state.js";
import { counted, figure, grouped, isolated, nameOf, titleOf } from "./words.js";

const PAGE_ROWS = 100;
const ROWS_IN_SIGHT = 12; // Only so many are made during a drag.

let [firstRow, isListInSight] = [0, true];

export function setUpShortlist() {
  showIf(byId("landmarks").closest("section"), solutions.length > 1);
  byId("earlier-rows").onclick = () => showRows(firstRow - PAGE_ROWS);
  byId("later-rows").onclick = () => showRows(firstRow + PAGE_ROWS);
  watch(["shortlist", "chosen", "dragging"], () => {
    const { shortlist, candidates } = state;
    const whole = counted(candidates.length, "solution");
    byId("remaining").textContent = `Shortlist: ${grouped(shortlist.length)} of ${whole}`;
    keepingFocus(byId("landmarks"), showLandmarks);
    showChosenRows();
  });
  new IntersectionObserver((changes) => {
    isListInSight = changes.at(-1).isIntersecting;
    if (state.dragging) showChosenRows();
  }).observe(byId("solution-list"));
}

/** During a drag, a list that is out of sight waits until it is seen or the drag ends. */
function showChosenRows() {
  const { shortlist, chosen, dragging } = state;
  if (dragging && !isListInSight) return;
  const place = Math.max(0, shortlist.indexOf(chosen));
  showRows(place - place % (dragging ? ROWS_IN_SIGHT : PAGE_ROWS));
}

function showLandmarks() {
  const titles = ["", ...objectives.map(titleOf), "solution"].map((it) => html("th", {}, it));
  const rows = state.landmarks.map(({ objective, solution }, at) => {
    const [kind, text] = objective
      ? ["best", `Best ${isolated(objective.noun)}`]
      : ["compromise", "Compromise"];
    const button = html("button", { type: "button", class: kind, name: at }, text);
    return solutionRow(solution, button, objective, html("td", {}, numberOf(solution)));
  });
  byId("landmarks").replaceChildren(
    html("thead", {}, html("tr", {}, ...titles)),
    html("tbody", {}, ...rows),
  );
}

const numberOf = (solution) => nameOf(solution).replace("solution ", "");

function solutionRow(solution, button, leading, ...more) {
  const costs = objectives.map((it) =>
    html("td", it === leading ? { class: "leading" } : {}, figure(solution.costs[it.index], it))
  );
  const row = html("tr", {}, html("th", { scope: "row" }, button), ...costs, ...more);
  row.ariaCurrent = solution === state.chosen;
  row.onclick = () => choose(solution);
  return row;
}

function showRows(first) {
  const { shortlist, dragging } = state;
  const shown = shortlist.slice(first, first + (dragging ? ROWS_IN_SIGHT : PAGE_ROWS));
  const rows = shown.map((solution) => {
    const number = numberOf(solution);
    return solutionRow(solution, html("button", { type: "button", name: `row ${number}` }, number));
  });
  const titles = [html("th", { class: "text" }, "solution"), ...objectives.map(sortingTitle)];
  keepingFocus(byId("solutions"), () =>
    byId("solutions").replaceChildren(
      html("thead", {}, html("tr", {}, ...titles)),
      html("tbody", {}, ...rows),
    ));
  firstRow = first;
  showIf(byId("paging"), shortlist.length > PAGE_ROWS);
  byId("rows-shown").textContent = `Rows ${grouped(first + 1)} to ${grouped(first + shown.length)}`;
  byId("earlier-rows").disabled = !first;
  byId("later-rows").disabled = first + PAGE_ROWS >= shortlist.length;
  if (!dragging) revealIn(byId("solution-list"), rows[shown.indexOf(state.chosen)] ?? rows[0]);
}

function sortingTitle(objective) {
  const attributes = { type: "button", name: objective.index, title: "Sort by this, best first" };
  const button = html("button", attributes, titleOf(objective));
  button.onclick = () => update({ order: objective });
  const direction = objective.maximized ? "descending" : "ascending";
  return html("th", objective === state.order ? { "aria-sort": direction } : {}, button);
}
