// The form for a new model. The server judges the values, so its rules are not repeated here.

import { addressOf } from "../address.js";
import { createModel, getModel } from "../api.js";
import { hasLayouts, KINDS, RECIPE_FIELDS } from "../recipe.js";
import { h, note } from "../ui/dom.js";
import { Form, field, input, select } from "../ui/form.js";

/** @import { Values } from "../ui/form.js" */

function kindChoice() {
  const choices = Object.entries(KINDS).map(([value, { title, meaning }]) => {
    const radio = h("input", { type: "radio", name: "kind", value, checked: value === "link" });
    return h("label", { class: "card" }, radio, h("strong", {}, title), note(meaning));
  });
  return h("fieldset", { class: "kinds wide" }, h("legend", { class: "unseen" }, "Kind"), choices);
}

/**
 * @param {URLSearchParams} query `from` is a permalink whose recipe fills the form.
 * @param {AbortSignal} signal
 */
export async function createView(query, signal) {
  /** @type {[applies: (values: Values) => boolean, fields: HTMLFieldSetElement][]} */
  const optional = [];
  /** @type {(applies: (values: Values) => boolean, ...fields: HTMLElement[]) => HTMLElement} */
  const onlyIf = (applies, ...fields) => {
    const group = h("fieldset", { class: "optional" }, fields);
    optional.push([applies, group]);
    return group;
  };
  const submit = h("button", { class: "primary" }, "Create");
  const content = [
    kindChoice(),
    field("Number of points", input("n", { value: 1000 }), "From 2 to 4294967295; 1e6 will do."),
    field("Seed", input("seed"), "Up to 128 bits. If empty, the server draws one."),
    onlyIf(
      ({ kind }) => kind === "points",
      field("Dimension", input("dimension", { value: 2 }), "From 1 to 10000."),
      field("Boundary", select("boundary", ["periodic", "open"]), "Periodic joins opposite faces."),
    ),
    onlyIf(
      hasLayouts,
      field(
        "Layout",
        select("layout", ["rows", "tiled"]),
        "rows is NumPy's matrix. tiled is another, whose short links are quick to find at large n.",
      ),
    ),
    field(
      "Distribution",
      select("distribution", ["uniform", "exponential", "power", "table", "normal", "sign"]),
      "Of the distances; for points, of the coordinates. normal and sign give couplings of either sign, and do not go with points.",
    ),
    onlyIf(
      ({ distribution }) => distribution === "power",
      field(
        "Pseudo-dimension",
        input("pseudo_dimension", { value: 2 }),
        "The d in density d·lᵈ⁻¹.",
      ),
    ),
    onlyIf(
      ({ distribution }) => distribution === "table",
      field("Quantiles", input("quantiles"), "Increasing numbers, such as 0, 0.5, 4."),
    ),
    field("Scale", input("scale", { placeholder: 1 }), "A factor on every distance."),
    field(
      "Generator",
      select("generator", ["pcg64", "minstd", "drand48"]),
      "pcg64 is NumPy's; the others match C++ and C.",
    ),
    h(
      "div",
      { class: "naming wide stack" },
      field(
        "Name",
        input("id"),
        "Optional. Without one you get a permalink, and nothing is stored.",
      ),
      field("Description", h("textarea", { name: "description", rows: 2 }), "Kept with the name."),
    ),
    h("div", { class: "actions wide" }, submit, h("a", { class: "button", href: "#/" }, "Cancel")),
  ];

  const form = new Form("recipe-form", content, async ({ quantiles, ...fields }) => {
    submit.disabled = true;
    try {
      const model = await createModel({ ...fields, quantiles: quantiles?.match(/[^\s,[\]]+/g) });
      if (!signal.aborted) location.hash = addressOf(model);
    } finally {
      submit.disabled = false;
    }
  });

  function showFieldsThatApply() {
    const values = form.values();
    for (const [applies, group] of optional) group.hidden = group.disabled = !applies(values);
  }

  const from = query.get("from");
  if (from) {
    const model = await getModel(from, signal);
    const given = RECIPE_FIELDS.filter((name) => model[name] !== undefined);
    form.set(given.map((name) => [name, [model[name]].flat().join(", ")]));
  }
  form.element.addEventListener("change", showFieldsThatApply);
  showFieldsThatApply();
  return h("section", { class: "create stack" }, h("h1", {}, "New model"), form.element);
}
