// A tourist's walk: its transient and its cycle, drawn and listed.

import { addressOf, remember } from "../address.js";
import { getDistances, getWalk } from "../api.js";
import { lasso } from "../charts/lasso.js";
import { plane } from "../charts/plane.js";
import { phaseOf, stepAfter } from "../charts/trail.js";
import { areShortLinks, entryCost } from "../recipe.js";
import { facts, h, note, table } from "../ui/dom.js";
import { Form, field, indexIn, input } from "../ui/form.js";
import { Slot } from "../ui/slot.js";
import { brief, count, counted } from "../ui/text.js";

/** @import { Model, Walk } from "../api.js" */

const MOST_LISTED = 500;

/** Where a step takes more draws than this, a walk waits to be asked for. */
const QUICK_STEP = 2e7;

/** The same for a tourist that follows short links, among more points than this. */
const QUICK_TILED = 1e9;

/** A stochastic walk never ends by itself, and the server's 10,000 steps are too many to see. */
const STOCHASTIC_STEPS = "100";

/** @type {import("./model.js").Tab} */
export async function walkTab(model, query, signal) {
  const result = new Slot(signal);
  const isQuick = model.n * entryCost(model) <= QUICK_STEP;
  const controls = [
    field("Start", input("start", { value: 0 })),
    field("Memory", input("memory", { value: Math.min(2, model.n - 1) })),
    field("Most steps", input("steps", { placeholder: "automatic" })),
    field("Temperature", input("temperature", { placeholder: "none" })),
    field("Walk seed", input("walk_seed", { placeholder: 0 })),
    h("button", { class: "primary" }, "Walk"),
  ];
  const form = new Form("toolbar", controls, (values) => {
    const start = indexIn(values, "start", model.n);
    const { start: _, ...rules } = values;
    if (rules.temperature && isQuick) rules.steps ??= STOCHASTIC_STEPS;
    remember(model, "walk", { start, ...rules });
    const render = form.answering(async (signal) =>
      report(model, await getWalk(model, start, rules, signal), signal),
    );
    result.showStoppable("Walking…", render);
  });

  function offerWalkSeed() {
    const seed = /** @type {HTMLInputElement} */ (form.element.elements.namedItem("walk_seed"));
    seed.disabled = !form.values().temperature;
  }

  form.element.addEventListener("input", offerWalkSeed);
  form.set(query);
  offerWalkSeed();
  const { memory, temperature } = form.values();
  const scansRows = temperature || !areShortLinks(model, Number(memory ?? 2));
  if (scansRows ? isQuick : model.n <= QUICK_TILED) form.submit();
  else if (!scansRows) result.put(note("This may take a while. Press Walk to begin."));
  else result.put(note(`Each step scans ${count(model.n)} entries. Press Walk to begin.`));
  const rule = note(
    "The tourist moves to the nearest point that is not in its memory: the last few that it ",
    "visited, the current one included. At a temperature it picks at random, favouring near points.",
  );
  return [form.element, rule, result.element];
}

/**
 * @param {Model} model
 * @param {Walk} walk
 * @param {AbortSignal} signal
 */
async function report(model, walk, signal) {
  const [picture, steps] = await Promise.all([
    model.dimension === 2 ? plane(model, walk, signal) : lasso(walk),
    stepTable(model, walk, signal),
  ]);
  const isCut = walk.path.length > MOST_LISTED;
  const cut = isCut && note(`The first ${MOST_LISTED} of ${count(walk.path.length)} points.`);
  return h(
    "div",
    { class: "split walk" },
    h("div", { class: "card stack" }, picture),
    h("div", { class: "stack" }, verdict(walk), steps, cut),
  );
}

/** @param {Walk} walk */
function verdict({ path, transient, period }) {
  const moves = counted(path.length - 1, "step");
  const tally = facts(
    period
      ? [
          ["transient", count(transient ?? 0)],
          ["period", count(period)],
        ]
      : [["steps", count(path.length - 1)]],
  );
  const distinct = new Set(path).size;
  return h(
    "section",
    { class: "card verdict", "aria-label": "Outcome" },
    tally,
    note(
      period === null && `No cycle was found within ${moves}. `,
      `It visits ${counted(distinct, "distinct point")}.`,
    ),
  );
}

/**
 * @param {Model} model
 * @param {Walk} walk
 * @param {AbortSignal} signal
 */
async function stepTable(model, walk, signal) {
  const points = walk.path.slice(0, MOST_LISTED);
  const pairs = points.map((point, step) => [point, walk.path[stepAfter(walk, step) ?? step]]);
  const lengths = await getDistances(model, pairs, signal);
  const rows = points.map((point, step) => [
    count(step),
    h("a", { href: addressOf(model, "row", { i: point }) }, count(point)),
    stepAfter(walk, step) !== undefined && brief(lengths[step], 4),
    h(
      "span",
      { class: `phase ${phaseOf(walk, step)}` },
      walk.period ? phaseOf(walk, step) : "path",
    ),
  ]);
  return table("Steps", ["Step", "Point", "Next move", "Part"], rows);
}
