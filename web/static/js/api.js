// The public API, and the only place that calls `fetch`.

import { askForToken, currentToken } from "./token.js";

/**
 * @typedef {object} Model
 * @property {string} id
 * @property {string} permalink
 * @property {string} [description]
 * @property {number} n
 * @property {string} seed Up to 128 bits, so never a number.
 * @property {"link" | "map" | "points"} kind
 * @property {"pcg64" | "minstd" | "drand48"} generator
 * @property {"tiled"} [layout] Left out for the default, `rows`.
 * @property {"uniform" | "exponential" | "power" | "table" | "normal" | "sign"} distribution
 * @property {number} [pseudo_dimension]
 * @property {number[]} [quantiles]
 * @property {number} [dimension]
 * @property {"periodic" | "open"} [boundary]
 * @property {number} scale
 */
/** @typedef {{path: number[], transient?: number | null, period?: number | null}} Walk */
/** @typedef {{indices: number[], distances: number[]}} Neighbors */
/** @typedef {{i: number, j: number, distance: number}} Edge */
/** @typedef {Record<"transient" | "period" | "attractor", (number | null)[]> & {steps: number}} WalkEnds */
/** @typedef {[start: number, stop: number]} Span Half-open. */

const ROOT = new URL("../../", import.meta.url);

/** An error answer. `field` names the input at fault, if one is. */
export class Problem extends Error {
  /** @param {{detail: string, code?: string, field?: string}} problem */
  constructor({ detail, code, field }) {
    super(detail);
    this.code = code;
    this.field = code === "name_taken" ? "id" : field;
  }
}

/** @param {string} path */
export const urlOf = (path) => new URL(path, ROOT).href;

/**
 * A name or permalink as one segment of a path, with a permalink left readable.
 * @param {string} id
 */
export const segment = (id) => encodeURIComponent(id).replace(/%2C|%3D/g, decodeURIComponent);

/** @param {string} id */
const pathOf = (id) => `models/${segment(id)}`;

/** @param {Model} model */
export const modelUrl = (model) => urlOf(pathOf(model.permalink));

/**
 * Sends a request, and again with each token that the user gives if the server wants one.
 * @param {string} path
 * @param {RequestInit} init
 * @returns {Promise<Response>}
 */
async function send(path, init) {
  const token = currentToken();
  const headers = new Headers(token ? { Authorization: `Bearer ${token}` } : {});
  if (init.body) headers.set("Content-Type", "application/json");
  const response = await fetch(urlOf(path), { ...init, headers }).catch((error) => {
    if (init.signal?.aborted) throw error;
    throw new Problem({ detail: "the server does not answer" });
  });
  if (response.ok) return response;

  // A proxy's errors are not JSON.
  const fallback = { detail: `the server answered with status ${response.status}` };
  const problem = new Problem({ ...fallback, ...(await response.json().catch(() => ({}))) });
  const wantsToken = problem.code === "unauthorized" || problem.code === "forbidden";
  if (wantsToken && (currentToken() !== token || (await askForToken(problem.message)))) {
    return send(path, init);
  }
  throw problem;
}

/**
 * @param {string} path
 * @param {RequestInit} [init]
 */
export const json = async (path, init = {}) => (await send(path, init)).json();

/**
 * @param {Model} model
 * @param {string} route
 * @param {Record<string, Span>} spans
 * @param {RequestInit} init
 */
async function floats(model, route, spans, init) {
  const query = Object.entries(spans).map(([name, span]) => `&${name}=${span.join(":")}`);
  const path = `${pathOf(model.permalink)}/${route}?format=raw${query.join("")}`;
  return new Float64Array(await (await send(path, init)).arrayBuffer());
}

/** @param {AbortSignal} signal */
export async function listModels(signal) {
  /** @type {Model[]} */
  const models = [];
  for (let after = ""; ; ) {
    const page = await json(`models?limit=1000${after}`, { signal });
    models.push(...page.models);
    if (page.next === null) return models;
    after = `&after=${encodeURIComponent(page.next)}`;
  }
}

/** @type {(id: string, signal: AbortSignal) => Promise<Model>} */
export const getModel = (id, signal) => json(pathOf(id), { signal });

/** @type {(fields: Record<string, unknown>) => Promise<Model>} */
export const createModel = (fields) =>
  json("models", { method: "POST", body: JSON.stringify(fields) });

/** @param {string} name */
export const deleteModel = (name) => send(pathOf(name), { method: "DELETE" });

/** @type {(model: Model, rows: Span, cols: Span, signal: AbortSignal) => Promise<Float64Array>} */
export const getBlock = (model, rows, cols, signal) =>
  floats(model, "matrix", { rows, cols }, { signal });

/** @type {(model: Model, rows: Span, signal: AbortSignal) => Promise<Float64Array>} */
export const getPoints = (model, rows, signal) => floats(model, "points", { rows }, { signal });

/** @type {(model: Model, pairs: number[][], signal: AbortSignal) => Promise<Float64Array>} */
export const getDistances = (model, pairs, signal) =>
  floats(model, "distances", {}, { method: "POST", body: JSON.stringify({ pairs }), signal });

/** @type {(model: Model, i: number, k: string, signal: AbortSignal) => Promise<Neighbors>} */
export const getNeighbors = (model, i, k, signal) =>
  json(`${pathOf(model.permalink)}/neighbors/${i}?${new URLSearchParams({ k })}`, { signal });

/**
 * @param {Model} model
 * @param {number} start
 * @param {Record<string, string>} rules
 * @param {AbortSignal} signal
 * @returns {Promise<Walk>}
 */
export const getWalk = (model, start, rules, signal) =>
  json(`${pathOf(model.permalink)}/walks/${start}?${new URLSearchParams(rules)}`, { signal });

/** @type {(model: Model, rules: Record<string, string>, signal: AbortSignal) => Promise<WalkEnds>} */
export const getWalkEnds = (model, rules, signal) =>
  json(`${pathOf(model.permalink)}/walks?${new URLSearchParams(rules)}`, { signal });

/** @type {(model: Model, rows: Span, k: number, signal: AbortSignal) => Promise<{distances: number[][]}>} */
export const getNeighborTable = (model, rows, k, signal) =>
  json(`${pathOf(model.permalink)}/neighbors?rows=${rows.join(":")}&k=${k}`, { signal });

/**
 * @param {Model} model
 * @param {number} below
 * @param {AbortSignal} signal
 * @returns {Promise<Edge[]>}
 */
export async function getEdges(model, below, signal) {
  /** @type {Record<keyof Edge, number[]>} */
  const { i, j, distance } = await json(`${pathOf(model.permalink)}/edges?below=${below}`, {
    signal,
  });
  return distance.map((distance, k) => ({ i: i[k], j: j[k], distance }));
}

/**
 * Holding a token does not tell, since it may be for writing alone.
 * @param {Model} model
 * @param {AbortSignal} signal
 */
export async function readingNeedsToken(model, signal) {
  if (!currentToken()) return false;
  return (await fetch(modelUrl(model), { signal, cache: "no-store" })).status === 401;
}
