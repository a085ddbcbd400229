// Draws the heat map and its axes.

import { sequence, ticks } from "../numbers.js";
import { fill, h } from "../ui/dom.js";
import { brief, count } from "../ui/text.js";

/** @import { ColourScale } from "./colours.js" */
/** @import { Tiles } from "./tiles.js" */
/** @import { Cell, Viewport } from "./viewport.js" */

/** A cell of this many pixels has room for its value. */
const ROOMY = 48;

/** About the width of a character in the axes' labels, in pixels. */
const CHARACTER = 6.5;

export class Picture {
  canvas = h("canvas", {
    tabindex: 0,
    role: "application",
    "aria-label": "Heat map",
    "aria-describedby": "heatmap-help",
  });
  #columns = h("div", { class: "ticks columns", "aria-hidden": "true" });
  #rows = h("div", { class: "ticks rows", "aria-hidden": "true" });
  element = h("div", { class: "heatmap" }, this.#columns, this.#rows, this.canvas);
  #view;
  #tiles;
  #colours;

  /**
   * @param {Viewport} view
   * @param {Tiles} tiles
   * @param {ColourScale} colours
   */
  constructor(view, tiles, colours) {
    this.#view = view;
    this.#tiles = tiles;
    this.#colours = colours;
  }

  /** @param {Cell} marked */
  draw(marked) {
    const [view, side] = [this.#view, this.canvas.clientWidth];
    const pen = this.canvas.getContext("2d");
    if (!pen || !side) return;
    this.canvas.width = this.canvas.height = Math.round(side * devicePixelRatio);
    pen.imageSmoothingEnabled = false;
    for (const { i, j, stride, picture } of this.#tiles.drawable(view)) {
      const end = { i: i + picture.height * stride, j: j + picture.width * stride };
      pen.drawImage(picture, ...this.#box({ i, j }, end));
    }
    if (side / view.span >= ROOMY) this.#writeValues(pen);
    this.#mark(pen, marked);
    this.#label(this.#columns, "left", side);
    this.#label(this.#rows, "top", side);
  }

  /**
   * In whole device pixels, so that no seam shows between tiles.
   * @type {(from: Cell, to: Cell) => [x: number, y: number, width: number, height: number]}
   */
  #box(from, to) {
    const [a, b] = [this.#view.spotOf(from), this.#view.spotOf(to)];
    const [x, y, right, bottom] = [a.x, a.y, b.x, b.y].map((it) =>
      Math.round(it * this.canvas.width),
    );
    return [x, y, right - x, bottom - y];
  }

  /** @param {CanvasRenderingContext2D} pen */
  #writeValues(pen) {
    const [first, last] = this.#view.corners();
    pen.font = `${12 * devicePixelRatio}px ${getComputedStyle(this.canvas).fontFamily}`;
    pen.textAlign = "center";
    pen.textBaseline = "middle";
    for (const i of sequence(first.i, last.i + 1)) {
      for (const j of sequence(first.j, last.j + 1)) {
        const value = this.#tiles.valueAt({ i, j }, 1);
        if (value === undefined) continue;
        const [x, y, width, height] = this.#box({ i, j }, { i: i + 1, j: j + 1 });
        pen.fillStyle = this.#colours.ink(value);
        pen.fillText(brief(value, 3), x + width / 2, y + height / 2);
      }
    }
  }

  /** @type {(pen: CanvasRenderingContext2D, cell: Cell) => void} */
  #mark(pen, { i, j }) {
    const stride = this.#tiles.strideFor(this.#view);
    const [x, y, width, height] = this.#box({ i, j }, { i: i + stride, j: j + stride });
    // Black beside white shows on every colour.
    for (const [k, colour] of ["white", "black"].entries()) {
      pen.strokeStyle = colour;
      pen.lineWidth = 2 * devicePixelRatio;
      const gap = (k + 0.5) * pen.lineWidth;
      pen.strokeRect(x - gap, y - gap, width + 2 * gap, height + 2 * gap);
    }
  }

  /** @type {(axis: HTMLElement, edge: "left" | "top", side: number) => void} */
  #label(axis, edge, side) {
    const { span, [edge]: start } = this.#view;
    /** @param {number} index */
    const pixel = (index) => (side * (index + 0.5 - start)) / span;
    /** @param {number} index */
    const length = (index) => CHARACTER * count(index).length;
    const most = Math.min(side / (length(Math.floor(start + span)) + 24), 8, span);
    const indices = ticks([Math.max(0, start - 0.5), start + span - 0.5], most);
    const fitting = indices.filter(
      (it) => Number.isInteger(it) && Math.min(pixel(it) + 4, side - pixel(it)) >= length(it) / 2,
    );
    const labels = fitting.map((index) => {
      const label = h("span", {}, count(index));
      label.style[edge] = `${pixel(index)}px`;
      return label;
    });
    fill(axis, labels);
  }
}
