// The driver's sheet, which is what the page prints. sheet.html has its layout. sheet.py fills in
// the same for plan.html, which must open where no script runs, as in a phone's preview of a mail.

import { objectives } from "./data.js";
import { byId } from "./dom.js";
import { counted, figure, timeText } from "./words.js";

const sheetLayout = byId("sheet-layout").content.firstElementChild;

export function showSheet(solution, plan) {
  byId("sheet")?.remove();
  if (!plan) return;
  const routes = plan.parts.map((part) => sheetOf(solution, plan, part));
  document.body.append(...filledIn(sheetLayout, { routes }));
}

/** Copies of an element: one for each item of its `data-each`, with its text and its link. */
function filledIn(layout, values) {
  if (layout.nodeType !== Node.ELEMENT_NODE) return [layout.cloneNode()];
  const { each, text, href } = layout.dataset;
  return (each ? values[each] : [values]).map((item) => {
    const copy = layout.cloneNode();
    if (href) copy.href = item[href];
    copy.append(
      ...(text ? [item[text]] : [...layout.childNodes].flatMap((it) => filledIn(it, item))),
    );
    return copy;
  });
}

function sheetOf({ number, costs, front }, plan, part) {
  const { routes, parts, leftOut } = plan;
  const name = front.isOwn ? front.label : `Solution ${number}`;
  const totals = objectives.map((it) => `${it.title} ${figure(costs[it.index], it)}`).join(", ");
  const stops = sheetStops(routes, part);
  const remarks = [
    leftOut.length && `Left out: ${leftOut.map((place) => place.name).join("; ")}.`,
    routes.streets && `Streets: ${routes.streets.credit}.`,
  ];
  return {
    title: parts.length > 1 ? `${name}, route ${part.index + 1} of ${parts.length}` : name,
    summary: `${counted(part.stops, "stop")}. The whole plan: ${totals}.`,
    headings: stops[0].figures,
    stops,
    remarks: remarks.filter(Boolean).map((text) => ({ text })),
  };
}

function sheetStops(routes, { steps }) {
  const { columns, clock } = routes;
  const [totals, stops] = [columns.map(() => 0), []];
  const waits = steps.some((it) => it.role === "stop" && it.times?.starts > it.times?.arrives);
  let legs = [];
  for (const step of steps) {
    if (step.from) legs.push(step);
    (step.from ? step.added : null)?.forEach((cost, k) => {
      totals[k] = (columns[k].bottleneck ? Math.max : (a, b) => a + b)(totals[k], cost ?? NaN);
    });
    if (step.role === "passed") continue;
    const time = (moment, shown) => (shown ? timeText(step.times[moment], clock) : "");
    const times = !step.times ? [] : [
      { heading: "Arrive", text: time("arrives", step.from) },
      ...(waits ? [{ heading: "Begin", text: time("starts", step.number) }] : []),
      { heading: "Leave", text: time("departs", step !== steps.at(-1)) },
    ];
    const running = columns.map((it, k) => ({
      heading: `${it.title} so far`,
      text: Number.isNaN(totals[k]) ? "" : totals[k].toFixed(it.totalDecimals),
    }));
    stops.push({
      number: `${step.number ?? { start: "Start", return: "End" }[step.role]}`,
      name: step.to.name,
      facts: sheetFacts(routes, step, legs),
      links: mapLinks(routes, step.to),
      figures: [...times, ...running],
    });
    legs = [];
  }
  return stops;
}

function sheetFacts({ headings }, { to: place, times }, legs) {
  const window = place.windows.findLast((it) => (it.from ?? 0) <= times.starts + 0.5);
  const changed = (names) => names.filter((name, at) => name && name !== names[at - 1]);
  const facts = [
    ...headings.map((heading, at) => [heading, place.details[at]]),
    ["window", window?.text],
    ["by", changed(legs.map((leg) => leg.mode)).join(", then ")],
    ["way", changed(legs.map((leg) => leg.way)).join(", then ")],
    ["via", legs.slice(0, -1).map((leg) => leg.to.name).join("; ")],
  ];
  return facts.filter(([, text]) => text).map(([label, text]) => ({ label, text }));
}

function mapLinks({ links }, { position, details }) {
  if (!links) return [];
  const target = links.address === null
    ? [position[1], position[0]].map((degrees) => degrees.toFixed(6)).join(",")
    : details[links.address];
  const query = new URLSearchParams({ q: target }).toString().slice(2).replaceAll("%2C", ",");
  return (target ? links.apps : []).map(([text, start]) => ({ text, address: start + query }));
}
