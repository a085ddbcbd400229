// The short links as a graph, with a slider for the bound.

import { numberIn, remember } from "../address.js";
import { getEdges, getNeighborTable, getPoints } from "../api.js";
import { key } from "../charts/figure.js";
import { growthChart } from "../charts/growth.js";
import { inThePlane, network, onASpiral } from "../charts/network.js";
import { connect } from "../components.js";
import { isQuickToScan, isTiled } from "../recipe.js";
import { button, facts, fill, h, note } from "../ui/dom.js";
import { field } from "../ui/form.js";
import { Slot } from "../ui/slot.js";
import { brief, count, exact } from "../ui/text.js";
import { offerUniform, tooLarge } from "./other-media.js";

/** @import { Edge, Model } from "../api.js" */

const MOST_DRAWN = { points: 10_000, links: 50_000 };
const MOST_TILED_POINTS = 1_000_000;
const SLIDER_STEPS = 200;

/** A typical point's neighbours at the slider's end, which is well past the giant's appearing. */
const NEIGHBOURS = { link: 4, map: 2, points: 8 };

/**
 * A tiled medium's short links are cheap, so they are counted even where they cannot be drawn.
 * @param {Model} model
 */
const mostPoints = (model) => (isTiled(model) ? MOST_TILED_POINTS : MOST_DRAWN.points);

/** @type {import("./model.js").Tab} */
export async function graphTab(model, query, signal) {
  if (model.distribution === "sign") return offerUniform(model, "graph");
  if (model.n > mostPoints(model)) return tooLarge(model, "graph", mostPoints);
  const result = new Slot(signal);
  const draw = () => result.showStoppable("Scanning…", (signal) => graph(model, query, signal));
  if (isQuickToScan(model)) draw();
  else {
    const work = isTiled(model) ? "send every point's short links" : "scan the whole medium";
    const warning = note(`The server must ${work}, which takes a while.`);
    result.put(warning, h("div", { class: "actions" }, button("Draw the graph", draw)));
  }
  return result.element;
}

/**
 * The links that the slider can reach, shortest first, and the bound at its end.
 * @param {Model} model
 * @param {number} most
 * @param {AbortSignal} signal
 */
async function shortLinks(model, most, signal) {
  const k = Math.min(NEIGHBOURS[model.kind], model.n - 1);
  const sample = await getNeighborTable(model, [0, Math.min(model.n, 200)], k, signal);
  const reaches = sample.distances.map((row) => row[k - 1]).sort((a, b) => a - b);
  const typical = reaches[reaches.length >> 1];
  const below = typical + Math.abs(typical) * Number.EPSILON + Number.MIN_VALUE;
  const edges = (await getEdges(model, below, signal)).sort((a, b) => a.distance - b.distance);
  return { edges: edges.slice(0, most), end: edges[most]?.distance ?? below };
}

/**
 * @param {Model} model
 * @param {URLSearchParams} query
 * @param {AbortSignal} signal
 */
async function graph(model, query, signal) {
  const isDrawn = model.n <= MOST_DRAWN.points;
  const { edges, end } = await shortLinks(model, isDrawn ? MOST_DRAWN.links : Infinity, signal);
  const whole = connect(model.n, edges);
  const picture = isDrawn && (await drawing(model, whole.components.flat(), signal));
  const growth = growthChart(model, whole.growth);
  const summary = h("section", { class: "card", "aria-label": "Outcome" });

  // The slider adds links evenly, whatever the distances' distribution.
  const slider = h("input", { type: "range", name: "below", max: SLIDER_STEPS });
  /** @param {number} step */
  const boundAt = (step) =>
    edges[Math.round((step / SLIDER_STEPS) * edges.length)]?.distance ?? end;

  /** @param {number} below */
  function show(below) {
    const links = edges.findLastIndex((edge) => edge.distance < below) + 1;
    if (picture) picture.show(edges.slice(0, links));
    growth.mark(links);
    slider.ariaValueText = brief(below, 4);
    const tally = facts([
      ["below", h("code", {}, exact(below))],
      ["links", count(links)],
      ["components", count(whole.counts[links])],
      ["points in the largest", count(whole.growth[links])],
    ]);
    fill(summary, tally);
    return links;
  }

  const asked = Math.min(numberIn(query, "below", boundAt(0.4 * SLIDER_STEPS)), end);
  slider.valueAsNumber = (SLIDER_STEPS * show(asked)) / edges.length;
  slider.addEventListener("input", () => show(boundAt(slider.valueAsNumber)));
  slider.addEventListener("change", () => {
    remember(model, "graph", { below: boundAt(slider.valueAsNumber) });
  });

  const tooMany = `Past ${count(MOST_DRAWN.points)} points, the links are counted but not drawn.`;
  const [main, side] = picture
    ? [picture.elements, growth.elements]
    : [growth.elements, [note(tooMany)]];
  const halves = [
    h("div", { class: "card stack" }, main),
    h("div", { class: "stack" }, summary, side),
  ];
  return [field("Bound", slider), h("div", { class: "split" }, halves)];
}

/**
 * @param {Model} model
 * @param {number[]} order The points, with each component together.
 * @param {AbortSignal} signal
 */
async function drawing(model, order, signal) {
  const places =
    model.dimension === 2
      ? inThePlane(model, await getPoints(model, [0, model.n], signal))
      : onASpiral(order);
  const picture = network(places);
  const legend = key(["giant", "largest component"], ["rest", "the others"]);
  const remark = note(
    places.isPlane
      ? "Each point is drawn where it lies. "
      : "The points lie along a spiral, in an order that keeps each component together. ",
    places.isTorus && "The medium's opposite edges are joined. ",
    model.kind === "map" && "A link joins its points whichever way it runs.",
  );
  /** @param {Edge[]} edges */
  const show = (edges) => picture.show(edges, new Set(connect(model.n, edges).largest));
  return { elements: [picture.element, legend, remark], show };
}
