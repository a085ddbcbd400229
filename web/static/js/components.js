// The connected components of a graph, as its links are added from the shortest on.

import { sequence } from "./numbers.js";

/** @import { Edge } from "./api.js" */

/**
 * Adds the links one by one, whichever way each runs.
 * @param {number} n
 * @param {Edge[]} edges Shortest first.
 */
export function connect(n, edges) {
  const componentOf = sequence(0, n).map((point) => [point]);
  let largest = componentOf[0];
  /** The largest component's size after each number of links. */
  const growth = [1];
  /** The number of components after each. */
  const counts = [n];
  for (const { i, j } of edges) {
    const [larger, smaller] = [componentOf[i], componentOf[j]].sort((a, b) => b.length - a.length);
    for (const point of larger === smaller ? [] : smaller) {
      larger.push(point);
      componentOf[point] = larger;
    }
    if (larger.length > largest.length) largest = larger;
    growth.push(largest.length);
    counts.push(counts[counts.length - 1] - Number(larger !== smaller));
  }
  // Lists are only ever joined end to end, so a component of fewer links is a run within one.
  const components = [...new Set(componentOf)].sort((a, b) => b.length - a.length);
  return { components, largest, growth, counts };
}

/**
 * The share of a large random graph's points in its giant component (Erdős and Rényi): the root
 * of S = 1 − exp(−cS), found by bisection.
 * @param {number} c The mean number of links at a point.
 */
export function giantShare(c) {
  let share = 0;
  for (let step = 0.5; step > 1e-6; step /= 2) {
    if (-Math.expm1(-c * (share + step)) > share + step) share += step;
  }
  return share;
}
