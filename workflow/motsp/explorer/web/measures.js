// What can be said of a list of solutions. Every list here has at least one.

import { objectives } from "./data.js";

export const within = (value, low, high) => Math.max(low, Math.min(high, value));

/** The first item of least score. */
export function leastBy(items, score) {
  let [best, least] = [items[0], Infinity];
  for (const item of items) {
    const value = score(item);
    if (value < least) [best, least] = [item, value];
  }
  return best;
}

/** The first of the best. A drag asks many times a move, which `leastBy` is too slow for. */
export function bestIn(list, { index, sign }) {
  let best = list[0];
  for (const solution of list) {
    if (sign * solution.costs[index] < sign * best.costs[index]) best = solution;
  }
  return best;
}

/** The best and the worst value of each objective. */
export function rangesOf(list) {
  return objectives.map(({ index, sign }) => {
    let [low, high] = [Infinity, -Infinity];
    for (const { costs } of list) {
      if (costs[index] < low) low = costs[index];
      if (costs[index] > high) high = costs[index];
    }
    return sign > 0 ? { best: low, worst: high } : { best: high, worst: low };
  });
}

/** How far a value is on the way from the best, at 0, to the worst, at 1. */
export function shareOf(value, { best, worst }) {
  return best === worst ? 0 : (value - best) / (worst - best);
}

/** The solution whose greatest share is least. Ties go to the least sum, as in pareto/front.py. */
export function compromiseIn(list) {
  const ranges = rangesOf(list);
  let [found, leastGreatest, leastSum] = [null, Infinity, Infinity];
  for (const solution of list) {
    let greatest = 0, sum = 0;
    for (let k = 0; k < ranges.length; k++) {
      const share = shareOf(solution.costs[k], ranges[k]);
      greatest = Math.max(greatest, share);
      sum += share;
    }
    if (greatest < leastGreatest || (greatest === leastGreatest && sum < leastSum)) {
      [found, leastGreatest, leastSum] = [solution, greatest, sum];
    }
  }
  return found;
}

/** The solution most like the target, where each objective counts by its range. */
export function nearestTo(target, list, ranges) {
  const shares = target.costs.map((cost, k) => shareOf(cost, ranges[k]));
  return leastBy(
    list,
    ({ costs }) =>
      shares.reduce((sum, share, k) => sum + (shareOf(costs[k], ranges[k]) - share) ** 2, 0),
  );
}
