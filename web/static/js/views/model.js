// One model: its recipe above, and a tab for each way to look at it.

import { addressOf, remember } from "../address.js";
import { getModel, segment } from "../api.js";
import { entryNoun, hasName, KINDS, RECIPE_FIELDS, storedSize } from "../recipe.js";
import { copyButton } from "../ui/copy.js";
import { facts, h } from "../ui/dom.js";
import { Slot } from "../ui/slot.js";
import { bytes, count } from "../ui/text.js";
import { cyclesTab } from "./cycles.js";
import { deleteButton } from "./delete.js";
import { graphTab } from "./graph.js";
import { matrixTab } from "./matrix.js";
import { rowTab } from "./row.js";
import { useTab } from "./use.js";
import { walkTab } from "./walk.js";

/** @import { Address } from "../address.js" */
/** @import { Model } from "../api.js" */
/** @import { Child } from "../ui/dom.js" */
/** @typedef {(model: Model, query: URLSearchParams, signal: AbortSignal) => Promise<Child>} Tab */

const TABS = [
  { key: "matrix", title: "Matrix", render: matrixTab },
  { key: "row", title: "Row", render: rowTab },
  { key: "graph", title: "Graph", render: graphTab },
  { key: "walk", title: "Walk", render: walkTab },
  { key: "cycles", title: "Cycles", render: cyclesTab },
  { key: "use", title: "Use it", render: useTab },
];

export class ModelView {
  #model;
  #panel;
  #links;

  /**
   * @param {Address} address
   * @param {AbortSignal} signal
   */
  static async open(address, signal) {
    const name = address.query.get("name");
    const model = await getModel(address.id, signal);
    // An old address may carry a name that is gone, or that now means another medium.
    const named = name ? await getModel(name, signal).catch(() => undefined) : undefined;
    signal.throwIfAborted();
    const view = new ModelView(named?.permalink === model.permalink ? named : model, signal);
    view.showTab(address);
    return view;
  }

  /**
   * @param {Model} model
   * @param {AbortSignal} signal
   */
  constructor(model, signal) {
    this.#model = model;
    this.#panel = new Slot(signal);
    this.#links = TABS.map(({ key, title }) => h("a", { href: addressOf(model, key) }, title));
    const tabs = h("nav", { class: "tabs", "aria-label": "Views" }, this.#links);
    this.element = h(
      "article",
      { class: "stack" },
      about(model, signal),
      tabs,
      this.#panel.element,
    );
  }

  /** @param {Address} address */
  isAt({ page, id, query }) {
    const model = this.#model;
    return page === "models" && id === model.permalink && (query.get("name") ?? id) === model.id;
  }

  /** @param {Address} address */
  showTab({ tab, query }) {
    const shown = TABS.find(({ key }) => key === tab) ?? TABS[0];
    for (const [k, link] of this.#links.entries()) {
      link.ariaCurrent = TABS[k] === shown ? "page" : null;
    }
    remember(this.#model, shown.key, Object.fromEntries(query));
    this.#panel.show("Loading…", (signal) => shown.render(this.#model, query, signal));
  }
}

/**
 * @param {Model} model
 * @param {AbortSignal} signal
 */
function about(model, signal) {
  const { title, meaning } = KINDS[model.kind];
  const outcome = new Slot(signal);
  const variant = `#/new?from=${segment(model.permalink)}`;
  const actions = h(
    "div",
    { class: "actions" },
    copyButton("link", () => location.href, "Copy link"),
    h("a", { class: "button", href: variant }, hasName(model) ? "Make a variant" : "Name or vary"),
    hasName(model) && deleteButton(model, outcome, () => location.assign("#/")),
  );
  const name = h("h1", {}, hasName(model) ? model.id : `${title} model`);
  const breakable = model.permalink.split(/(?<=,)/).flatMap((part) => [part, h("wbr")]);
  const permalink = h(
    "span",
    { class: "copyable" },
    h("code", { class: "permalink" }, breakable),
    copyButton("permalink", () => model.permalink),
  );
  return h(
    "header",
    { class: "about stack" },
    h("div", { class: "heading" }, name, actions),
    outcome.element,
    h(
      "p",
      { class: "description" },
      model.description || meaning.replace("distance", entryNoun(model)),
    ),
    h(
      "div",
      { class: "card recipe" },
      facts(recipeFacts(model)),
      facts([["permalink", permalink]]),
    ),
  );
}

/**
 * @param {Model} model
 * @returns {[string, string][]}
 */
function recipeFacts(model) {
  /** @type {[string, string][]} */
  const fields = RECIPE_FIELDS.filter((name) => model[name] !== undefined).map((name) => [
    name.replace("_", "-"),
    name === "n" ? count(model.n) : [model[name]].flat().join(", "),
  ]);
  return [...fields, ["if stored as float64", bytes(storedSize(model))]];
}
