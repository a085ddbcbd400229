// The colour scale. Its range is fixed for each model, so that panning changes no colour.

import { getBlock } from "../api.js";
import { bulkOf } from "../law.js";
import { clamp, extent, interpolate, roundRange, sequence, ticks } from "../numbers.js";
import { entryTitle, isSigned } from "../recipe.js";
import { h, note } from "../ui/dom.js";
import { brief } from "../ui/text.js";

/** @import { Model } from "../api.js" */
/** @import { Range } from "../numbers.js" */

// Seventeen evenly spaced colours of viridis, by Smith, van der Walt and Firing (CC0).
const VIRIDIS = [
  0x440154, 0x48186a, 0x472d7b, 0x424086, 0x3b528b, 0x33638d, 0x2c728e, 0x26828e, 0x21918c,
  0x1fa088, 0x28ae80, 0x3fbc73, 0x5ec962, 0x84d44b, 0xaddc30, 0xd8e219, 0xfde725,
];

// Blue below zero and red above it, each darker as it gets stronger.
const ABOUT_ZERO = [0x1c4587, 0x6ba3d6, 0xf5f5f5, 0xe58a6b, 0x8f1d21];

/** Odd, so that zero has a shade of its own. */
const SHADES = 257;

/**
 * The red, green, blue and opacity of each shade.
 * @param {number[]} stops
 */
function paletteOf(stops) {
  const channels = [16, 8, 0].map((shift) => stops.map((stop) => (stop >> shift) & 255));
  const shade = (/** @type {number} */ k) =>
    channels.map((it) => interpolate(it, k / (SHADES - 1)));
  return sequence(0, SHADES).map((k) => [...shade(k), 255]);
}

export class ColourScale {
  #palette;
  #title;

  /**
   * Spans all but the tails of the model's law; for points, the distances among the first few.
   * @param {Model} model
   * @param {AbortSignal} signal
   */
  static async of(model, signal) {
    if (model.kind !== "points") return new ColourScale(model, bulkOf(model));
    const side = Math.min(model.n, 48);
    const block = await getBlock(model, [0, side], [0, side], signal);
    return new ColourScale(model, extent(block.filter((_, k) => k % (side + 1) !== 0)));
  }

  /**
   * @param {Model} model
   * @param {Range} range
   */
  constructor(model, range) {
    this.range = roundRange(range);
    this.#palette = paletteOf(isSigned(model) ? ABOUT_ZERO : VIRIDIS);
    this.#title = entryTitle(model);
  }

  /**
   * Where a value lies on the scale, from 0 to 1.
   * @param {number} value
   */
  #share(value) {
    const [low, high] = this.range;
    return clamp((value - low) / (high - low), 0, 1);
  }

  /** @param {number} value */
  #colour(value) {
    return this.#palette[Math.round(this.#share(value) * (SHADES - 1))];
  }

  /**
   * The colour of text that can be read on a value's cell.
   * @param {number} value
   */
  ink(value) {
    const [red, green, blue] = this.#colour(value);
    return 0.21 * red + 0.72 * green + 0.07 * blue < 120 ? "white" : "black";
  }

  /**
   * A picture with one pixel for each value.
   * @param {Float64Array | number[]} values
   * @param {number} width
   */
  paint(values, width) {
    const image = new ImageData(width, values.length / width);
    for (const [k, value] of values.entries()) image.data.set(this.#colour(value), 4 * k);
    const canvas = h("canvas", { width, height: image.height });
    canvas.getContext("2d")?.putImageData(image, 0, 0);
    return canvas;
  }

  legend() {
    const ramp = sequence(0, SHADES).map((k) => interpolate(this.range, k / (SHADES - 1)));
    const labels = ticks(this.range, 5).map((value) => {
      const label = h("span", {}, brief(value));
      const place = `${100 * this.#share(value)}%`;
      // Shifted by the same share of its own width, it stays between the ends.
      Object.assign(label.style, { left: place, translate: `-${place}` });
      return label;
    });
    const [low, high] = this.range.map((end) => brief(end));
    return h(
      "figure",
      { class: "legend", "aria-label": "Colour scale" },
      this.paint(ramp, ramp.length),
      h("div", { class: "ticks" }, labels),
      note(`${this.#title}, from ${low} to ${high}. Values beyond take the ends' colours.`),
    );
  }
}
