// Points and their links, with the largest component picked out.

import { extent } from "../numbers.js";
import { svg } from "../ui/dom.js";
import { chart } from "./figure.js";

/** @import { Edge, Model } from "../api.js" */
/** @typedef {{places: number[][], isPlane: boolean, isTorus: boolean}} Placing Each place is in the unit square. */

/** The side of the square that the paths are written in. */
const SIDE = 1000;

/**
 * @param {Model} model
 * @param {Float64Array} coordinates The x and y of each point in turn.
 * @returns {Placing}
 */
export function inThePlane(model, coordinates) {
  const isTorus = model.boundary === "periodic";
  const [low, high] = isTorus ? [0, model.scale] : extent(coordinates);
  const margin = isTorus ? 0 : 0.02;
  const shares = coordinates.map((it) => margin + ((1 - 2 * margin) * (it - low)) / (high - low));
  const places = Array.from({ length: model.n }, (_, p) => [shares[2 * p], 1 - shares[2 * p + 1]]);
  return { places, isPlane: true, isTorus };
}

/**
 * Evenly spaced along a spiral, from its middle outwards.
 * @param {number[]} order
 * @returns {Placing}
 */
export function onASpiral(order) {
  const places = order.map(() => [0, 0]);
  for (const [k, point] of order.entries()) {
    const radius = 0.48 * Math.sqrt((k + 0.5) / order.length);
    const angle = 2 * Math.sqrt(Math.PI * (k + 0.5));
    places[point] = [0.5 + radius * Math.cos(angle), 0.5 + radius * Math.sin(angle)];
  }
  return { places, isPlane: false, isTorus: false };
}

/** @param {Placing} placing */
export function network({ places, isTorus, isPlane }) {
  const styles = ["links", "links giant", "points", "points giant"];
  const paths = styles.map((style) => svg("path", { class: style }));
  const element = chart("The graph of short links", (width) => {
    const dot = Math.min(9, Math.max(1.5, (0.25 * width) / Math.sqrt(places.length)));
    const look = { transform: `scale(${width / SIDE})`, "stroke-width": dot };
    return { height: width, marks: [svg("g", look, paths)] };
  });
  element.classList.add("network", isPlane ? "plane" : "spiral");

  /** @type {(from: number[], by: number[]) => string} */
  const stroke = (from, by) =>
    `M${from.map((it) => (it * SIDE).toFixed(1))}l${by.map((it) => (it * SIDE).toFixed(1))}`;

  /** @param {Edge} edge */
  function link({ i, j }) {
    const direct = places[j].map((end, axis) => end - places[i][axis]);
    if (!isTorus || !direct.some(Math.round)) return stroke(places[i], direct);
    // A link across an edge leaves by one side and comes back by the other.
    const short = direct.map((gap) => gap - Math.round(gap));
    return stroke(places[i], short) + stroke(places[j], [-short[0], -short[1]]);
  }

  /** @type {(edges: Edge[], giant: Set<number>) => void} */
  function show(edges, giant) {
    const drawn = ["", "", "", ""];
    for (const edge of edges) drawn[Number(giant.has(edge.i))] += link(edge);
    for (const [p, place] of places.entries()) drawn[giant.has(p) ? 3 : 2] += stroke(place, [0, 0]);
    for (const [k, path] of paths.entries()) path.setAttribute("d", drawn[k]);
  }

  return { element, show };
}
