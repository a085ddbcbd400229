// The probability law of a row's entries, where the recipe gives it.

import { clamp, interpolate, sequence } from "./numbers.js";
import { isSigned } from "./recipe.js";

/** @import { Model } from "./api.js" */
/** @typedef {{name: string, cdf: (distance: number) => number}} Law */

/** Past this dimension, the normal limit stands in for the integral. */
const LAST_INTEGRATED = 32;

/**
 * A link model's or a map's values, but for their tails.
 * @param {Model} model
 * @returns {import("./numbers.js").Range}
 */
export function bulkOf(model) {
  if (!isSigned(model)) return [quantile(model, 0.005), quantile(model, 0.99)];
  const reach = (model.distribution === "normal" ? 3 : 1) * model.scale;
  return [-reach, reach];
}

/**
 * The distance that a draw `u` gives, if the distribution has no sign.
 * @param {Model} model
 * @param {number} u
 */
function quantile({ distribution, pseudo_dimension = 1, quantiles = [], scale }, u) {
  if (distribution === "exponential") return -Math.log1p(-u) * scale;
  if (distribution === "table") return interpolate(quantiles, u) * scale;
  return u ** (1 / pseudo_dimension) * scale;
}

/**
 * With an open boundary there is none: each row has its own, set by where its point lies.
 * `sign` has no density.
 * @param {Model} model
 * @returns {Law | undefined}
 */
export function lawOf(model) {
  if (model.boundary === "open" || model.distribution === "sign") return undefined;
  const { name, cdf } = model.dimension ? torusLaw(model.dimension) : drawLaw(model);
  return { name, cdf: (distance) => cdf(distance / model.scale) };
}

/**
 * @param {Model} model
 * @returns {Law}
 */
function drawLaw({ distribution, pseudo_dimension = 1, quantiles = [] }) {
  const name = `${distribution} density`;
  if (distribution === "exponential") return { name, cdf: (x) => -Math.expm1(-x) };
  if (distribution === "normal") return { name, cdf: normal };
  if (distribution !== "table") return { name, cdf: (x) => Math.min(x, 1) ** pseudo_dimension };
  const pieces = quantiles.slice(1).map((high, k) => [quantiles[k], high]);
  /** @param {number} x */
  const piecesBelow = (x) =>
    pieces.reduce((sum, [a, b]) => sum + clamp((x - a) / (b - a), 0, 1), 0);
  return { name, cdf: (x) => piecesBelow(x) / pieces.length };
}

/**
 * On a torus, the gap along each axis is uniform from 0 to 1/2, wherever the row's point lies.
 * @param {number} dimension
 * @returns {Law}
 */
function torusLaw(dimension) {
  if (dimension > LAST_INTEGRATED) {
    // A squared gap has mean 1/12 and variance 1/180.
    const [mean, deviation] = [dimension / 12, Math.sqrt(dimension / 180)];
    return { name: "density in the normal limit", cdf: (r) => normal((r * r - mean) / deviation) };
  }
  /** @type {Law["cdf"]} */
  let cdf = (r) => Math.min(2 * r, 1);
  for (let axes = 2; axes <= dimension; axes++) cdf = withAnotherAxis(cdf, Math.sqrt(axes) / 2);
  return { name: "density on the torus", cdf };
}

/**
 * Tabulates F(r) = 2 ∫ fewer(√(r² − x²)) dx, for x from 0 to min(r, 1/2), by the midpoint rule.
 * @param {Law["cdf"]} fewer
 * @param {number} farthest
 * @returns {Law["cdf"]}
 */
function withAnotherAxis(fewer, farthest) {
  const [entries, slices] = [1000, 200];
  const table = sequence(0, entries + 1).map((k) => {
    const r = (k / entries) * farthest;
    const dx = Math.min(r, 0.5) / slices;
    let sum = 0;
    for (let s = 0.5; s < slices; s++) sum += fewer(Math.sqrt(r * r - (s * dx) ** 2));
    return 2 * sum * dx;
  });
  return (r) => interpolate(table, r / farthest);
}

/**
 * The standard normal distribution function, as 1/2 + φ(z)·(z + z³/3 + z⁵/(3·5) + …).
 * @param {number} z
 */
function normal(z) {
  if (Math.abs(z) > 8) return Number(z > 0);
  let sum = 0;
  for (let term = z, odd = 3; sum + term !== sum; term *= (z * z) / odd, odd += 2) sum += term;
  return 0.5 + (sum * Math.exp((-z * z) / 2)) / Math.sqrt(2 * Math.PI);
}
