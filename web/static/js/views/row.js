// One row: the histogram of its distances, and its nearest neighbours.

import { addressOf, remember } from "../address.js";
import { getBlock, getNeighbors } from "../api.js";
import { histogram } from "../charts/histogram.js";
import { signs } from "../charts/signs.js";
import { lawOf } from "../law.js";
import { extent } from "../numbers.js";
import { affordable, entryNoun, entryTitle, isQuickToSearch, isSigned } from "../recipe.js";
import { button, facts, h, note, table } from "../ui/dom.js";
import { Form, field, indexIn, input } from "../ui/form.js";
import { Slot } from "../ui/slot.js";
import { brief, count, counted, exact } from "../ui/text.js";

/** @import { Model } from "../api.js" */

const LARGEST_SAMPLE = 100_000;

/** @type {import("./model.js").Tab} */
export async function rowTab(model, query, signal) {
  const [distances, nearest] = [new Slot(signal), new Slot(signal)];
  const usualK = String(Math.min(10, model.n - 1));
  const controls = [
    field("Row i", input("i", { value: 0 })),
    field("Neighbours", input("k", { value: usualK })),
    h("button", { class: "primary" }, "Show"),
  ];
  const form = new Form("toolbar", controls, (values) => {
    const [i, k] = [indexIn(values, "i", model.n), values.k ?? usualK];
    remember(model, "row", { i, k });
    distances.show("Reading the row…", (signal) => distribution(model, i, signal));

    const render = form.answering((signal) => neighbours(model, i, k, signal));
    const search = () => nearest.show(`Searching ${count(model.n)} entries…`, render);
    if (isQuickToSearch(model, Number(k))) search();
    else {
      const warning = note(
        `The server must scan all ${count(model.n)} entries, which takes a while.`,
      );
      nearest.put(warning, button("Find them", search));
    }
  });
  form.set(query);
  form.submit();

  /** @type {(title: string, slot: Slot) => HTMLElement} */
  const section = (title, slot) =>
    h("section", { class: "stack" }, h("h2", {}, title), slot.element);
  const sections = [
    section(`${entryTitle(model)}s`, distances),
    section("Nearest neighbours", nearest),
  ];
  return [form.element, h("div", { class: "split" }, sections)];
}

/**
 * @param {Model} model
 * @param {number} i
 * @param {AbortSignal} signal
 */
async function distribution(model, i, signal) {
  // Columns are alike and independent, so the first ones are as fair a sample as any.
  const columns = Math.min(model.n, affordable(model, LARGEST_SAMPLE));
  const row = await getBlock(model, [i, i + 1], [0, columns], signal);
  const values = row.filter((_, j) => j !== i || model.kind === "map");
  const [least, greatest] = extent(values);
  const mean = values.reduce((sum, value) => sum + value) / values.length;
  const size = counted(values.length, entryNoun(model));
  return [
    note(
      columns === model.n
        ? `The whole of row ${count(i)}: ${size}`
        : `A sample of row ${count(i)}: the ${size} in columns 0 to ${count(columns - 1)}`,
      values.length < row.length ? ", leaving out the diagonal. " : ". ",
      model.boundary === "open" &&
        "No density is drawn: with an open boundary, it depends on where the point lies.",
    ),
    ...(model.distribution === "sign"
      ? signs(values, model.scale)
      : histogram(values, entryNoun(model), lawOf(model))),
    facts([
      ["least", brief(least, 4)],
      ["mean", brief(mean, 4)],
      ["greatest", brief(greatest, 4)],
    ]),
  ];
}

/**
 * @param {Model} model
 * @param {number} i
 * @param {string} k
 * @param {AbortSignal} signal
 */
async function neighbours(model, i, k, signal) {
  const { indices, distances } = await getNeighbors(model, i, k, signal);
  const rows = indices.map((j, rank) => [
    count(rank + 1),
    h("a", { href: addressOf(model, "row", { i: j, k }) }, count(j)),
    h("code", {}, exact(distances[rank])),
  ]);
  const ranking =
    model.distribution === "sign" ? "the lowest draws" : "the most negative couplings";
  return [
    table("Nearest neighbours", ["#", "Point", entryTitle(model)], rows),
    isSigned(model) && note(`The nearest are those with ${ranking}.`),
  ];
}
