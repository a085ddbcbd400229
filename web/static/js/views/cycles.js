// The walks from every start: how long they take to find a cycle, and how long it is.

import { addressOf, remember } from "../address.js";
import { getWalkEnds } from "../api.js";
import { key } from "../charts/figure.js";
import { tally } from "../charts/tally.js";
import { isQuickToScan } from "../recipe.js";
import { facts, h, note } from "../ui/dom.js";
import { Form, field, indexIn, input } from "../ui/form.js";
import { Slot } from "../ui/slot.js";
import { brief, count, counted } from "../ui/text.js";
import { walkLawOf } from "../walk-law.js";
import { offerTiled, tooLarge } from "./other-media.js";

/** @import { Model, WalkEnds } from "../api.js" */

const MOST_POINTS = 1_000_000;

/** A longer memory can make for very long walks, which wait to be asked for. */
const QUICK_MEMORY = 10;

/** @type {import("./model.js").Tab} */
export async function cyclesTab(model, query, signal) {
  if (model.n > MOST_POINTS) return tooLarge(model, "cycles", () => MOST_POINTS);
  const result = new Slot(signal);
  const controls = [
    field("Memory", input("memory", { value: 1 })),
    field("Most steps", input("steps", { placeholder: "1000000" })),
    h("button", { class: "primary" }, "Walk from every start"),
  ];
  const form = new Form("toolbar", controls, (values) => {
    const memory = indexIn({ memory: "1", ...values }, "memory", model.n);
    const rules = { ...values, memory: String(memory) };
    remember(model, "cycles", rules);
    const render = form.answering(async (signal) =>
      report(model, rules, await getWalkEnds(model, rules, signal)),
    );
    result.showStoppable("Walking…", render);
  });
  form.set(query);
  if (isQuickToScan(model) && !(Number(form.values().memory) > QUICK_MEMORY)) form.submit();
  else
    result.put(
      note("This may take a while. Press the button to begin."),
      offerTiled(model, "cycles"),
    );
  const rule = note(
    "A tourist sets out from every point. Its transient is the number of points that it visits ",
    "before its cycle, and its period the number in that cycle.",
  );
  return [form.element, rule, result.element];
}

/**
 * @param {Model} model
 * @param {Record<string, string>} rules
 * @param {WalkEnds} ends
 */
function report(model, rules, ends) {
  const [transient, period, attractor] = [ends.transient, ends.period, ends.attractor].map((all) =>
    all.filter((it) => it !== null),
  );
  const cutShort = model.n - period.length;
  const cut =
    cutShort > 0 &&
    note(`${counted(cutShort, "walk")} found no cycle within ${counted(ends.steps, "step")}.`);
  if (cutShort === model.n) return cut;

  const basins = new Uint32Array(model.n);
  for (const start of attractor) basins[start]++;
  const largest = basins.reduce((best, size, start) => (size > basins[best] ? start : best), 0);
  const itsWalk = addressOf(model, "walk", { start: largest, ...rules });
  /** @param {number[]} values */
  const mean = (values) => brief(values.reduce((sum, it) => sum + it) / values.length, 4);
  const summary = facts([
    ["cycles", count(new Set(attractor).size)],
    ["mean transient", mean(transient)],
    ["mean period", mean(period)],
    ["largest basin", h("a", { href: itsWalk }, counted(basins[largest], "start"))],
  ]);

  const law = walkLawOf(model, Number(rules.memory));
  const charts = [
    tally("transient", transient, law?.transient),
    tally("period", period, law?.period),
  ];
  return [
    h("section", { class: "card verdict", "aria-label": "Outcome" }, summary, cut),
    h("div", { class: "pair" }, charts),
    key(["bar", "this medium"], law && ["known", "known law"]),
    note(law?.about ?? "No law is drawn for this medium and memory."),
  ];
}
