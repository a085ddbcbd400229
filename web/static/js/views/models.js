// The named models, or a welcome on a server that has none.

import { addressOf } from "../address.js";
import { createModel, listModels, segment } from "../api.js";
import { storedSize, summary } from "../recipe.js";
import { button, fill, h, note } from "../ui/dom.js";
import { Slot } from "../ui/slot.js";
import { bytes, count, counted } from "../ui/text.js";
import { deleteButton } from "./delete.js";

/** @import { Model } from "../api.js" */

const PAGE = 50;

const EXAMPLE = {
  id: "example",
  n: 1_000_000,
  seed: "42",
  layout: "tiled",
  description: "A million points, with a uniform random distance between each pair.",
};

const SAMPLES = [
  ["v1,link,n=1000000000,seed=42", "matrix", "A billion points", "Eight exabytes to pan across."],
  [
    "v1,points,n=2000,seed=42,dimension=2",
    "walk?start=14&memory=8",
    "A tourist in the plane",
    "It wanders until a cycle traps it.",
  ],
  [
    "v1,map,n=100000,seed=42,distribution=exponential",
    "row",
    "Exponential costs",
    "A row against its density.",
  ],
  [
    "v1,link,n=1000,seed=42,distribution=normal",
    "matrix",
    "A spin glass",
    "Couplings of either sign.",
  ],
];

const newModelLink = (style = "") =>
  h("a", { class: `button ${style}`, href: "#/new" }, "New model");

/** @param {AbortSignal} signal */
export async function modelsView(signal) {
  const models = await listModels(signal);
  return models.length ? catalogue(models, signal) : welcome(signal);
}

/** @param {AbortSignal} lifetime */
function welcome(lifetime) {
  const outcome = new Slot(lifetime);
  const createExample = () =>
    outcome.show("Creating…", async () => {
      location.hash = addressOf(await createModel(EXAMPLE));
      return undefined;
    });
  const samples = SAMPLES.map(([permalink, tab, title, text]) => {
    const href = `#/models/${permalink}/${tab}`;
    return h("a", { class: "card", href }, h("strong", {}, title), note(text));
  });
  return h(
    "section",
    { class: "welcome stack" },
    h("h1", {}, "A random medium of any size, with nothing stored"),
    h(
      "p",
      { class: "lead" },
      "A model is a short recipe, such as a number of points and a seed. From it this server ",
      "computes any part of the matrix of distances when asked, with the same digits for everyone. ",
      "No model has a name here yet.",
    ),
    h(
      "div",
      { class: "actions" },
      button("Create an example", createExample, { class: "primary" }),
      newModelLink(),
    ),
    outcome.element,
    h("h2", {}, "Or look at one without naming it"),
    h("div", { class: "samples" }, samples),
  );
}

/**
 * @param {Model[]} models
 * @param {AbortSignal} signal
 */
function catalogue(models, signal) {
  const search = h("input", {
    type: "search",
    "aria-label": "Search",
    placeholder: "Search, or paste a permalink",
    oninput: () => list(PAGE),
  });
  const items = h("ul", { class: "models", "aria-label": "Models" });
  const tally = h("p", { class: "note", role: "status" });
  const more = button("Show more", () => list(items.children.length + PAGE));

  /** @param {number} most */
  function list(most) {
    const text = search.value.trim();
    const words = text.toLowerCase().split(/\s+/);
    const found = models.filter((model) => {
      const known = [model.id, model.description, model.permalink, summary(model)].join(" ");
      return words.every((word) => known.toLowerCase().includes(word));
    });
    fill(items, ...found.slice(0, most).map(item));
    more.hidden = found.length <= most;
    const total = counted(models.length, "model");
    const opener = h("a", { href: `#/models/${segment(text)}` }, "Open this permalink");
    fill(
      tally,
      text && `${count(found.length)} of `,
      total,
      /^v\d+,/i.test(text) && [". ", opener],
    );
  }

  /** @param {Model} model */
  function item(model) {
    const outcome = new Slot(signal);
    const forget = () => {
      models.splice(models.indexOf(model), 1);
      // With no model left, the same address shows the welcome.
      if (!models.length) dispatchEvent(new HashChangeEvent("hashchange"));
      list(Math.max(PAGE, items.children.length));
      search.focus();
    };
    const about = h(
      "div",
      {},
      h("a", { href: addressOf(model) }, model.id),
      model.description && h("p", { class: "description" }, model.description),
      note(`${summary(model)} · ${bytes(storedSize(model))} if stored`),
      outcome.element,
    );
    return h("li", {}, about, deleteButton(model, outcome, forget));
  }

  list(PAGE);
  const heading = h("div", { class: "heading" }, h("h1", {}, "Models"), newModelLink("primary"));
  return h("section", { class: "stack" }, heading, search, tally, items, more);
}
