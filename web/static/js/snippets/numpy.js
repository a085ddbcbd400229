// A model's values from NumPy alone: the whole matrix if it is small, and else entry by entry.

import { entryCost, isTiled } from "../recipe.js";
import { lines } from "./clients.js";

/** @import { Model } from "../api.js" */
/** @import { Target } from "./clients.js" */

/** The most numbers that the whole-matrix form holds at once. */
const MOST_IN_MEMORY = 1e7;

/** The body of `draws(first, count)`, which jumps to draw number `first`. */
const DRAWS = {
  pcg64: ["return np.random.Generator(np.random.PCG64(seed).advance(first)).random(count)"],
  minstd: [
    "m = 2**31 - 1",
    "steps = range(first + 1, first + count + 1)",
    "return np.array([seed * pow(16807, k, m) % m / m for k in steps])",
  ],
  drand48: [
    "a, c, m, s = 0x5DEECE66D, 11, 2**48, seed << 16 | 0x330E",
    "powers = (pow(a, k, m * (a - 1)) for k in range(first + 1, first + count + 1))",
    "return np.array([(p * s + c * (p - 1) // (a - 1)) % m / m for p in powers])",
  ],
};

/** The draw behind an entry, in the row layout. */
const ROW_DRAW = {
  link: "draws(i * (2 * n - i - 1) // 2 + j - i - 1, 1)[0]",
  map: "draws(i * n + j, 1)[0]",
};

/**
 * `draw(i, j)` of a tiled medium, as docs/models.md defines it.
 * @param {"link" | "map"} kind
 */
const tiledDraw = (kind) => [
  "def draw(i, j):",
  "    side = max(8, math.isqrt(n // 64))",
  "    m, a, b = -(-n // side), i // side, j // side",
  kind === "map"
    ? "    tile, tiles = a * m + b, m * m"
    : "    tile, tiles = a * (2 * m - a + 1) // 2 + b - a, m * (m + 1) // 2",
  "    stream = np.random.SeedSequence(seed, spawn_key=[0x74696C65])",
  "    marks = (draws(k, 1, stream)[0] for k in itertools.count(tile, tiles | 1))",
  "    product = 1.0",
  "    while (product := product * (1 - next(marks))) > 1 / 64:",
  "        if int(next(marks) * side**2) == i % side * side + j % side:",
  "            return 1 - product ** (1 / side**2)",
  `    return 1 - (1 / 64) ** (1 / side**2) * (1 - ${ROW_DRAW[kind]})`,
  "",
];

const NORMAL = [
  "def normal(u):",
  "    q = (u - 0.5) + 2**-54",
  "    return np.copysign(ndtri(0.5 - abs(q)), q)",
];

/** @param {string[]} body */
const indent = (body) => body.map((line) => `    ${line}`);

/**
 * The expression that turns draws into values of the distribution.
 * @type {(model: Model, u: string) => string}
 */
const shaped = ({ distribution, pseudo_dimension }, u) =>
  ({
    uniform: u,
    exponential: `-np.log1p(-${u})`,
    power: `${u} ** (1 / ${pseudo_dimension})`,
    table: `np.interp(${u}, np.linspace(0, 1, len(q)), q)`,
    normal: `normal(${u})`,
    sign: `np.where(${u} < 0.5, -1.0, 1.0)`,
  })[distribution];

/** @type {(model: Model, value: string) => string} */
const scaled = ({ scale }, value) => (scale === 1 ? value : `${value} * ${scale}`);

/** @param {Model} model */
const wrapping = ({ boundary }) =>
  boundary === "periodic" ? ["gap = np.minimum(gap, 1 - gap)"] : [];

/** @param {Target} target */
function wholeMatrix({ model, i, start, stop }) {
  const steps = {
    link: [
      "D = np.zeros((n, n))",
      `D[np.triu_indices(n, 1)] = ${scaled(model, shaped(model, "rng.random(n * (n - 1) // 2)"))}`,
      "D += D.T",
    ],
    map: [`D = ${scaled(model, shaped(model, "rng.random((n, n))"))}`],
    points: [
      `x = ${shaped(model, "rng.random((n, d))")}`,
      "gap = np.abs(x[:, None] - x)",
      ...wrapping(model),
      `D = ${scaled(model, "np.sqrt((gap**2).sum(axis=-1))")}`,
    ],
  }[model.kind];
  return [
    "rng = np.random.default_rng(seed)",
    ...steps,
    "",
    `print(D[${i}, ${start}:${stop}].tolist())`,
  ];
}

/** @param {Target} target */
function entryByEntry({ model, i, start, stop }) {
  /** @param {"link" | "map"} kind */
  const value = (kind) => [
    `u = ${isTiled(model) ? "draw(i, j)" : ROW_DRAW[kind]}`,
    `return ${scaled(model, shaped(model, "u"))}`,
  ];
  const body = {
    link: ["if i == j:", "    return 0.0", "i, j = min(i, j), max(i, j)", ...value("link")],
    map: value("map"),
    points: [
      `x, y = (${shaped(model, "draws(p * d, d)")} for p in (i, j))`,
      "gap = np.abs(x - y)",
      ...wrapping(model),
      `return ${scaled(model, "np.sqrt((gap**2).sum())")}`,
    ],
  }[model.kind];
  return [
    "",
    "def draws(first, count, seed=seed):",
    ...indent(DRAWS[model.generator]),
    "",
    ...(isTiled(model) && model.kind !== "points" ? tiledDraw(model.kind) : []),
    "def distance(i, j):",
    ...indent(body),
    "",
    `print([float(distance(${i}, j)) for j in range(${start}, ${stop})])`,
  ];
}

/** @param {Target} target */
export function numpy(target) {
  const { model } = target;
  const isNumpyMatrix = model.generator === "pcg64" && !isTiled(model);
  const fits = isNumpyMatrix && model.n ** 2 * entryCost(model) <= MOST_IN_MEMORY;
  return lines(
    isTiled(model) && "import itertools\nimport math",
    "import numpy as np",
    model.distribution === "normal" && `from scipy.special import ndtri\n\n${NORMAL.join("\n")}`,
    "",
    `n, seed = ${model.n}, ${model.seed}`,
    model.dimension !== undefined && `d = ${model.dimension}`,
    model.quantiles !== undefined && `q = np.array([${model.quantiles.join(", ")}], dtype=float)`,
    ...(fits ? wholeMatrix(target) : entryByEntry(target)),
  );
}

/** @param {Model} model */
export function agreement(model) {
  if (isTiled(model))
    return "Python rounds powers differently, so a draw may differ by about 1e-16.";
  return model.kind !== "points" && ["uniform", "sign"].includes(model.distribution)
    ? "NumPy gives the same numbers, bit for bit."
    : "NumPy rounds differently, so its last digits may differ.";
}
