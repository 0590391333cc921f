// The list of the chosen plan's legs. A row and its line on the map point at each other.

import { modeNames } from "./data.js";
import { byId, html, revealIn, showIf } from "./dom.js";
import { markLeg, sample, strokeOf } from "./map.js";
import { state } from "./state.js";
import { counted, figure, isolated, nameOf, timeText, titleOf } from "./words.js";

const LEGS_IN_SIGHT = 24; // Only so many rows are made during a drag.

let [legRows, pickedLeg] = [new Map(), null];

/** `added` are the legs that the pinned plan lacks, and `dropped` those that only it has. */
export function listLegs(plan, added, dropped) {
  const comparing = added.length + dropped.length > 0;
  byId("leg-count").textContent = counted(plan.legs.length, "leg") +
    (comparing ? `, of which ${added.length} ${added.length === 1 ? "differs" : "differ"}` : "");
  showIf(byId("differing"), comparing);
  const columns = legColumns(plan);
  const titles = columns.map(({ title, kind }) => html("th", { class: kind }, title));
  const row = (leg, mark, kind) => {
    const cells = columns.map((it) => html("td", { class: it.kind }, ...it.cell(leg, mark)));
    return html("tr", { class: kind }, ...cells);
  };
  const group = (title, rows) => {
    const heading = html("th", { class: "text", colspan: columns.length }, ...title);
    return html("tbody", {}, ...(title.length ? [html("tr", {}, heading)] : []), ...rows);
  };
  const most = state.dragging ? LEGS_IN_SIGHT : Infinity;
  const differs = new Set(added);
  [legRows, pickedLeg] = [new Map(), null];
  for (const leg of plan.legs.slice(0, most)) {
    const mark = differs.has(leg)
      ? [`+ ${leg.leg}`, "added"]
      : [leg.leg, comparing ? "shared" : ""];
    legRows.set(leg, linked(row(leg, ...mark), leg, plan));
  }
  const bodies = plan.parts.map((part) => {
    const title = [
      sample(strokeOf({ part }, plan)),
      `Route ${part.index + 1}: ${counted(part.stops, "stop")}`,
    ];
    return group(
      plan.parts.length > 1 ? title : [],
      part.steps.flatMap((leg) => legRows.get(leg) ?? []),
    );
  });
  if (dropped.length) {
    const rows = dropped.slice(0, most).map((leg) => row(leg, "−", "dropped"));
    bodies.push(group([`Only in ${nameOf(state.pinned)}`], rows));
  }
  byId("legs").replaceChildren(html("thead", {}, html("tr", {}, ...titles)), ...bodies);
}

function legColumns(plan) {
  const { columns, clock, times } = plan.routes;
  const place = (name, step) =>
    html("bdi", step.role === "passed" ? { class: "passed" } : {}, name);
  const ends = (leg) => [
    html("span", {}, place(leg.from.name, leg.previous)),
    " ",
    html("span", {}, "→ ", place(leg.to.name, leg)),
    ...(leg.way ? [" ", html("small", {}, leg.way)] : []),
  ];
  const mode = (leg) =>
    leg.mode === undefined ? [] : [sample(strokeOf(leg, plan)), isolated(leg.mode)];
  const arrival = (leg) => (leg.times ? [timeText(leg.times.arrives, clock)] : []);
  const cost = (column, k) => ({
    title: titleOf(column),
    kind: "",
    cell: (leg) => ((leg.costs?.[k] ?? null) === null ? [] : [figure(leg.costs[k], column)]),
  });
  return [
    { title: "", kind: "", cell: (_, mark) => [mark] },
    { title: "Leg", kind: "text ends", cell: ends },
    modeNames.length && { title: "Mode", kind: "text mode", cell: mode },
    times && { title: "Arrives", kind: "time", cell: arrival },
    ...columns.map(cost),
  ].filter(Boolean);
}

function linked(row, leg, plan) {
  if (!plan.routes.mapped) return row;
  row.tabIndex = 0;
  row.onpointerenter = row.onfocus = () => markLeg(leg);
  row.onpointerleave = row.onblur = () => markLeg(pickedLeg);
  row.onclick = () => {
    pickLeg(leg);
    markLeg(leg, true);
  };
  row.onkeydown = (event) => event.key === "Enter" && row.click();
  return row;
}

/** Marks a leg in the list and on the map until another is picked. */
export function pickLeg(leg) {
  pickedLeg = leg;
  for (const [each, row] of legRows) row.ariaCurrent = each === leg;
  markLeg(leg);
  revealIn(byId("leg-list"), legRows.get(leg));
}
