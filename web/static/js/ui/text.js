// Numbers and messages as people read them.

const UNITS = ["bytes", "kB", "MB", "GB", "TB", "PB", "EB"];

/** @param {number} integer */
export const count = (integer) => integer.toLocaleString("en-US");

/** @type {(integer: number, noun: string) => string} */
export const counted = (integer, noun) => `${count(integer)} ${noun}${integer === 1 ? "" : "s"}`;

/**
 * A number in few characters, for labels.
 * @param {number} value
 * @param {number} [digits]
 */
export function brief(value, digits = 6) {
  const rounded = Number(value.toPrecision(digits));
  const isPlain = rounded === 0 || (Math.abs(rounded) >= 1e-3 && Math.abs(rounded) < 1e6);
  return isPlain ? String(rounded) : rounded.toExponential().replace("+", "");
}

/**
 * The shortest digits that read back to the same bits, and in any language as a float.
 * @param {number} value
 */
export function exact(value) {
  if (Math.abs(value) >= 1e16) return value.toExponential();
  return Number.isInteger(value) ? value.toFixed(1) : String(value);
}

/** @param {number} size */
export function bytes(size) {
  const rounded = Number(size.toPrecision(3));
  const power = UNITS.findLastIndex((_, k) => rounded >= 1000 ** k);
  return `${brief(rounded / 1000 ** power, 3)} ${UNITS[power]}`;
}

/**
 * One of the server's details as a sentence.
 * @param {string} detail
 */
export const sentence = (detail) => `${detail[0].toUpperCase()}${detail.slice(1)}.`;
