// A histogram of a row's entries, scaled to a density, under the curve of their law.

import { clamp, extent, interpolate, roundRange, sequence } from "../numbers.js";
import { brief, counted } from "../ui/text.js";
import { axes } from "./axes.js";
import { chart, key } from "./figure.js";

/** @import { Law } from "../law.js" */
/** @import { Range } from "../numbers.js" */

const CURVE_PIECES = 200;

/**
 * The mean density of a law over each of some equal pieces of a range.
 * @type {(law: Law, range: Range, pieces: number) => number[]}
 */
function densities({ cdf }, range, pieces) {
  const below = sequence(0, pieces + 1).map((k) => cdf(interpolate(range, k / pieces)));
  return sequence(0, pieces).map(
    (k) => ((below[k + 1] - below[k]) * pieces) / (range[1] - range[0]),
  );
}

/**
 * @param {Float64Array} values
 * @param {string} noun What one is called.
 * @param {Law} [law]
 */
export function histogram(values, noun, law) {
  const range = roundRange(extent(values));
  const [low, high] = range;
  const bins = clamp(Math.round(Math.sqrt(values.length) / 5) * 5, 5, 50);
  const binWidth = (high - low) / bins;
  const counts = sequence(0, bins).fill(0);
  for (const value of values) counts[clamp(Math.floor((value - low) / binWidth), 0, bins - 1)]++;
  const heights = counts.map((count) => count / values.length / binWidth);
  // A density may have a pole, so the top is set by its means over the bins.
  const ceiling = 1.15 * Math.max(...heights, ...(law ? densities(law, range, bins) : []));
  const curve = law ? densities(law, range, CURVE_PIECES) : [];

  const picture = chart("Histogram", (width) => {
    const across = { title: noun, range };
    const plot = axes(width, across, { title: "density", range: [0, ceiling] });
    const bars = heights.map((density, k) => {
      const [from, to] = [k, k + 1].map((edge) => low + edge * binWidth);
      const title = `${counted(counts[k], noun)} from ${brief(from)} to ${brief(to)}`;
      return plot.bar(from, to, density, title);
    });
    const points = curve.map((it, k) => [interpolate(range, (k + 0.5) / CURVE_PIECES), it]);
    return { height: plot.height, marks: [plot.frame, bars, law && plot.curve("law", points)] };
  });
  return [picture, key(["bar", "this row"], law && ["law", law.name])];
}
