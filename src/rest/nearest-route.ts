// Which route a path that none takes was probably meant for.
import { textDistance } from "../base/wording.js";
import { ANY, type RequestPath, type Segment } from "./path-template.js";
import type { Route } from "./route.js";

// These keep the search cheap, whatever the schema and the path.
const MAX_ROUTES_COMPARED = 200;
const MAX_SEGMENTS_COMPARED = 16;
const MAX_NAME_LENGTH = 32;

/** A wildcard fits anything, so a name that is nearly right should count for more. */
const WILDCARD_COST = 0.3;
const OTHER_METHOD_COST = 0.1;

export function nearestRoute(routes: readonly Route[], httpMethod: string, path: RequestPath): Route | undefined {
  const names = (path.custom?.path ?? path).decoded.filter(Boolean).slice(0, MAX_SEGMENTS_COMPARED);
  const costOf = ({ template, httpMethod: own }: Route): number =>
    editCost(template.segments.slice(0, MAX_SEGMENTS_COMPARED), names) +
    difference(template.verb ?? "", path.custom?.verb ?? "") +
    (own === httpMethod ? 0 : OTHER_METHOD_COST);
  return cheapest(cheapest(routes, roughCostFor(names), MAX_ROUTES_COMPARED), costOf, 1)[0];
}

function cheapest(routes: readonly Route[], costOf: (route: Route) => number, count: number): Route[] {
  const costed = routes.map((route) => ({ route, cost: costOf(route) }));
  return costed
    .sort((left, right) => left.cost - right.cost)
    .slice(0, count)
    .map(({ route }) => route);
}

/** Counts only the names that are exactly right. */
function roughCostFor(names: readonly string[]): (route: Route) => number {
  const given = new Set<Segment>(names);
  return ({ template: { segments } }) =>
    Math.abs(segments.length - names.length) - segments.filter((segment) => given.has(segment)).length;
}

/** From 0 for the same names to 1 for two with nothing in common. */
function difference(left: string, right: string): number {
  if (left === right) return 0;
  const [one, other] = [left.slice(0, MAX_NAME_LENGTH), right.slice(0, MAX_NAME_LENGTH)];
  return textDistance(one, other) / Math.max(one.length, other.length);
}

/** An edit distance in which whole segments are added, dropped and changed. */
function editCost(segments: readonly Segment[], names: readonly string[]): number {
  let costs = Array.from({ length: names.length + 1 }, (_, count) => count);
  for (const segment of segments) {
    const before = costs;
    costs = [(before[0] as number) + 1];
    for (const [index, name] of names.entries()) {
      const change = typeof segment === "string" ? 2 * difference(segment, name) : WILDCARD_COST;
      const extra = segment === ANY ? WILDCARD_COST : 1;
      costs.push(
        Math.min(
          (before[index] as number) + change,
          (before[index + 1] as number) + 1,
          (costs[index] as number) + extra,
        ),
      );
    }
  }
  return costs.at(-1) as number;
}
