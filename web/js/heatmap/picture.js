// Draws the heat map and its axes.

import { sequence, ticks } from "../numbers.js";
import { fill, h } from "../ui/dom.js";
import { brief, count } from "../ui/text.js";

/** @import { ColourScale } from "./colours.js" */
/** @import { Tiles } from "./tiles.js" */
/** @import { Cell, Viewport } from "./viewport.js" */

/** A cell of this many pixels has room for its value. */
const ROOMY = 48;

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
    this.#label(this.#columns, "left", side / (24 + 8 * count(view.corners()[1].j).length));
    this.#label(this.#rows, "top", side / 100);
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
        pen.fillStyle = this.#colours.share(value) < 0.45 ? "white" : "black";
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

  /** @type {(axis: HTMLElement, edge: "left" | "top", most: number) => void} */
  #label(axis, edge, most) {
    const { span, [edge]: start } = this.#view;
    const range = ticks(
      [Math.max(0, start - 0.5), start + span - 0.5],
      Math.min(most, 8, span - 1),
    );
    const labels = range.filter(Number.isInteger).map((index) => {
      const label = h("span", {}, count(index));
      label.style[edge] = `${(100 * (index + 0.5 - start)) / span}%`;
      return label;
    });
    fill(axis, labels);
  }
}
