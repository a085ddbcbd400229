// What a view offers in place of a medium that it cannot show, or only slowly.

import { addressOf } from "../address.js";
import { hasLayouts, isTiled } from "../recipe.js";
import { h, note } from "../ui/dom.js";
import { count } from "../ui/text.js";

/** @import { Model } from "../api.js" */

/** Sizes that every view shows in a moment. */
const SMALLER = { rows: 2000, tiled: 100_000 };

/** @type {(permalink: string, tab: string, text: string) => HTMLElement} */
const link = (permalink, tab, text) =>
  h("a", { href: addressOf({ id: permalink, permalink }, tab) }, text);

/** @type {(model: Model, n: number) => string} */
const withSize = ({ permalink }, n) => permalink.replace(/,n=\d+/, `,n=${n}`);

/**
 * @param {Model} model
 * @param {string} tab
 * @param {number} [most] The most points that the view takes of a tiled medium.
 */
export function offerTiled(model, tab, most = model.n) {
  if (isTiled(model) || !hasLayouts(model)) return undefined;
  const n = model.n <= most ? model.n : SMALLER.tiled;
  return note(
    link(`${withSize(model, n)},layout=tiled`, tab, `See ${count(n)} points in the tiled layout`),
    ". It is another medium of the same kind, whose short links are quick to find.",
  );
}

/**
 * @param {Model} model
 * @param {string} tab
 * @param {(model: Model) => number} mostPoints
 */
export function tooLarge(model, tab, mostPoints) {
  const n = SMALLER[model.layout ?? "rows"];
  const smaller = note(
    `This view takes up to ${count(mostPoints(model))} points, and the medium has ${count(model.n)}. `,
    link(withSize(model, n), tab, `See the same recipe with ${count(n)} points`),
    ", which is another medium of the same kind.",
  );
  return [smaller, offerTiled(model, tab, mostPoints({ ...model, layout: "tiled" }))];
}

/**
 * @param {Model} model One whose distribution is `sign`.
 * @param {string} tab
 */
export const offerUniform = ({ permalink }, tab) =>
  note(
    "Half of the couplings share the lowest value, so a bound picks either none or all of those. ",
    link(permalink.replace(",distribution=sign", ""), tab, "See the uniform distribution"),
    ", which has the same draws, and ranks every point's neighbours alike.",
  );
