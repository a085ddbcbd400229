// How the largest component grows as links are added, beside its law.

import { giantShare } from "../components.js";
import { sequence } from "../numbers.js";
import { svg } from "../ui/dom.js";
import { axes } from "./axes.js";
import { chart, key } from "./figure.js";

/** @import { Model } from "../api.js" */

/**
 * The largest component's share of the points, against the links at a point.
 * @param {Model} model
 * @param {number[]} sizes After each number of links.
 */
export function growthChart({ n, kind }, sizes) {
  /** @param {number} links */
  const place = (links) => [(2 * links) / n, sizes[links] / n];
  const last = sizes.length - 1;
  const curve = [...sequence(0, last, Math.ceil(last / 400) || 1), last].map(place);
  const law = kind !== "points" && curve.map(([c]) => [c, giantShare(c)]);
  const marker = svg("circle", { class: "marker", r: 5 });
  let [marked, moveMarker] = [0, () => {}];
  const element = chart("Growth of the largest component", (width) => {
    const plot = axes(
      width,
      { title: "mean links at a point", range: [0, place(last)[0] || 1] },
      { title: "share in the largest component", range: [0, 1] },
    );
    moveMarker = () => {
      const [c, share] = place(marked);
      marker.setAttribute("transform", `translate(${plot.x(c)} ${plot.y(share)})`);
    };
    moveMarker();
    const curves = [law && plot.curve("law", law), plot.curve("measured", curve)];
    return { height: plot.height, marks: [plot.frame, curves, marker] };
  });

  /** @param {number} links */
  function mark(links) {
    marked = links;
    moveMarker();
  }

  const legend = key(["measured", "this medium"], law && ["law", "Erdős and Rényi, for large n"]);
  return { elements: [element, legend], mark };
}
