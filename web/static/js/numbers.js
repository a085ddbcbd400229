// Arithmetic for axes and scales.

/** @typedef {[low: number, high: number]} Range */

/** @type {(value: number, low: number, high: number) => number} */
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/**
 * The integers from `start` up to `stop`, which is left out.
 * @type {(start: number, stop: number, step?: number) => number[]}
 */
export const sequence = (start, stop, step = 1) =>
  Array.from({ length: Math.ceil((stop - start) / step) }, (_, k) => start + k * step);

/**
 * The least of 1, 2 or 5 times a power of ten that is not below `size`.
 * @param {number} size
 */
export function roundStep(size) {
  const power = 10 ** Math.floor(Math.log10(size));
  return power * ([1, 2, 5].find((factor) => factor * power >= size * (1 - 1e-9)) ?? 10);
}

/**
 * Round values within a range, about `count` of them at most.
 * @param {Range} range
 * @param {number} count
 */
export function ticks([low, high], count) {
  const step = roundStep((high - low) / count);
  const multiples = sequence(Math.ceil(low / step - 1e-9), Math.floor(high / step + 1e-9) + 1);
  return multiples.map((k) => Number((k * step).toPrecision(12)));
}

/**
 * A range widened to round ends. It is never empty.
 * @param {Range} range
 * @returns {Range}
 */
export function roundRange([low, high]) {
  if (high - low <= Math.abs(high) * 1e-9) {
    const far = roundStep(Math.abs(high) * 1.5) || 1;
    return high < 0 ? [-far, 0] : [0, far];
  }
  const step = roundStep((high - low) / 10);
  const ends = [Math.floor(low / step + 1e-9), Math.ceil(high / step - 1e-9)];
  const [start, stop] = ends.map((k) => Number((k * step).toPrecision(12)));
  return [start, stop];
}

/**
 * @param {ArrayLike<number> & Iterable<number>} values
 * @returns {Range}
 */
export function extent(values) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) [low, high] = [Math.min(low, value), Math.max(high, value)];
  return [low, high];
}

/**
 * Reads a table of evenly spaced values at `share` of its length, from 0 to 1.
 * @param {number[]} table
 * @param {number} share
 */
export function interpolate(table, share) {
  const place = clamp(share, 0, 1) * (table.length - 1);
  const k = Math.min(Math.floor(place), table.length - 2);
  return table[k] + (table[k + 1] - table[k]) * (place - k);
}
