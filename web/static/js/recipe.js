// What follows from a recipe alone: its description in words, its size and its cost.

import { count } from "./ui/text.js";

/** @import { Model } from "./api.js" */

export const KINDS = {
  link: { title: "Random link", meaning: "Independent distances, the same both ways." },
  map: { title: "Random map", meaning: "Independent distances, different each way." },
  points: { title: "Random points", meaning: "Euclidean distances among random points." },
};

export const RECIPE_FIELDS = /** @type {const} */ ([
  "kind",
  "n",
  "seed",
  "generator",
  "layout",
  "distribution",
  "pseudo_dimension",
  "quantiles",
  "dimension",
  "boundary",
  "scale",
]);

/** @param {Model} model */
export const hasName = (model) => model.id !== model.permalink;

/** @param {Model} model */
export const isTiled = ({ layout }) => layout === "tiled";

/** @param {{kind?: string, generator?: string}} recipe */
export const hasLayouts = ({ kind, generator }) => kind !== "points" && generator === "pcg64";

/** @param {Model} model */
export const isSigned = ({ distribution }) => distribution === "normal" || distribution === "sign";

/**
 * What an entry is called.
 * @param {Model} model
 */
export const entryTitle = (model) => (isSigned(model) ? "Coupling" : "Distance");

/** @param {Model} model */
export const entryNoun = (model) => entryTitle(model).toLowerCase();

/** @param {Model} model */
export function summary({ kind, n, dimension, distribution, layout }) {
  const space = dimension ? ` in ${dimension}D` : "";
  const parts = [KINDS[kind].title, `${count(n)} points${space}`, distribution, layout];
  return parts.filter(Boolean).join(" · ");
}

/**
 * The whole matrix as float64, in bytes.
 * @param {Model} model
 */
export const storedSize = ({ n }) => 8 * n * n;

/**
 * The draws that the server makes for one entry.
 * @param {Model} model
 */
export const entryCost = ({ dimension }) => dimension ?? 1;

/**
 * How many entries the server computes in a moment, up to `most`.
 * @param {Model} model
 * @param {number} most
 */
export const affordable = (model, most) => Math.min(most, Math.floor(2e7 / entryCost(model)));

/** A search of more draws than this waits to be asked for. */
const QUICK_SEARCH = 2e8;

/** A tiled medium has at least this many of a point's nearest among its short links. */
const SHORT_LINKS = 150;

/**
 * Whether a point's `k` nearest are found without reading its row.
 * @param {Model} model
 * @param {number} k
 */
export const areShortLinks = (model, k) => isTiled(model) && k <= SHORT_LINKS;

/**
 * Whether the server finds a point's `k` nearest in a moment.
 * @param {Model} model
 * @param {number} k
 */
export const isQuickToSearch = (model, k) =>
  areShortLinks(model, k) || model.n * entryCost(model) <= QUICK_SEARCH;

/**
 * Whether the server finds every point's short links in a moment. It reads all entries, unless the
 * medium is tiled or its points have few enough dimensions for an index.
 * @param {Model} model
 */
export function isQuickToScan(model) {
  const isLinear = isTiled(model) || (model.kind === "points" && entryCost(model) <= 3);
  return isLinear ? model.n <= 100_000 : model.n ** 2 * entryCost(model) <= QUICK_SEARCH;
}
