// How often each of two opposite values occurs, beside its chance of one half.

import { svg } from "../ui/dom.js";
import { brief, counted } from "../ui/text.js";
import { axes } from "./axes.js";
import { chart, key } from "./figure.js";

/**
 * @param {Float64Array} values
 * @param {number} size Each value is this, or its opposite.
 */
export function signs(values, size) {
  const picture = chart("Histogram", (width) => {
    const plot = axes(
      width,
      { title: "coupling", range: [-2 * size, 2 * size] },
      { title: "share", range: [0, 1] },
    );
    const marks = [-size, size].flatMap((value) => {
      const times = values.filter((it) => it === value).length;
      const title = `${counted(times, "coupling")} of ${brief(value)}`;
      return [
        plot.bar(value - size / 4, value + size / 4, times / values.length, title),
        svg("circle", { class: "known", cx: plot.x(value), cy: plot.y(0.5), r: 4 }),
      ];
    });
    return { height: plot.height, marks: [plot.frame, marks] };
  });
  return [picture, key(["bar", "this row"], ["known", "the chance of each sign"])];
}
