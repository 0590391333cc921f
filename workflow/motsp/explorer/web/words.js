// Figures and sentences.

import { fronts, objectives } from "./data.js";

const CONJUNCTION = new Intl.ListFormat("en-GB");
const GROUPING = new Intl.NumberFormat("en");
const MAY_RUN_RIGHT_TO_LEFT = /[^ -\u058f]/;

/** A user's name, kept from reordering the words and figures around it. */
export function isolated(name) {
  return MAY_RUN_RIGHT_TO_LEFT.test(name) ? `\u2068${name}\u2069` : name;
}

export const listed = (items) => CONJUNCTION.format(items);

export const grouped = (count) => GROUPING.format(count);

export const counted = (count, noun) => `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;

/** A value as front.csv spells it, unless that has more digits than mean anything. */
export const figure = (value, objective) => value.toFixed(objective.decimals);

export const signed = (value, objective) =>
  (value < 0 ? "−" : "+") + figure(Math.abs(value), objective);

export const titleOf = (objective) => isolated(objective.title);

export function nameOf({ number, front }) {
  if (front.isOwn) return isolated(front.label);
  return `solution ${number}${fronts.length > 1 ? ` of ${isolated(front.label)}` : ""}`;
}

/** A moment to the nearest minute, or as a bare number if the trip has no times of day. */
export function timeText(time, { isOfDay, day, decimals }, dateText = shortDate) {
  if (!isOfDay) return time.toFixed(decimals);
  const minutes = Math.floor(time / 60 + 0.5);
  const days = Math.floor(minutes / 1440);
  const ofDay = `${Math.floor(minutes / 60) % 24}:${`${minutes % 60}`.padStart(2, "0")}`;
  if (day) return `${dateText(new Date(Date.parse(day) + days * 864e5))} ${ofDay}`.trim();
  return days ? `${ofDay} +${days}d` : ofDay;
}

const shortDate = (date) => `${date.getUTCDate()}\u00a0${date.toUTCString().split(" ")[2]}`;

export const isoDate = (date) => date.toISOString().slice(0, 10);

export function shortened(text, most) {
  const letters = [...text];
  return letters.length > most ? `${letters.slice(0, most - 1).join("")}…` : text;
}

export const capitalised = (text) => text[0].toUpperCase() + text.slice(1);

/** "31 euros" or "0.5 more hours". With a unit, "31 € of cost" or "0.5 h more time". */
export function amount(value, objective, moreOrLess = "") {
  const { noun, unit } = objective;
  const words = [isolated(unit), moreOrLess || (unit && "of"), isolated(noun)];
  return [figure(Math.abs(value), objective), ...words].filter(Boolean).join(" ");
}

/** What is given up and what is won, if `costs` take the place of `before`. */
export function exchange(costs, before) {
  const change = ({ index }) => costs[index] - before[index];
  const worse = objectives.filter((it) => it.sign * change(it) > 0);
  const better = objectives.filter((it) => it.sign * change(it) < 0);
  const price = listed(worse.map((it) => amount(change(it), it, it.maximized ? "less" : "more")));
  const wins = [["saves", false], ["gains", true]].flatMap(([verb, maximized]) => {
    const won = better.filter((it) => it.maximized === maximized);
    return won.length ? [`${verb} ${listed(won.map((it) => amount(change(it), it)))}`] : [];
  }).join(", and ");
  if (price) return `${price} ${wins || "saves nothing"}`;
  return wins ? `it ${wins}, and gives up nothing` : "the costs are the same";
}
