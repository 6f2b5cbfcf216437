// An expression cannot be solved, but its plainest parts, such as `this > 100`, say what a standard rule could.
import type { JsonObject } from "../../base/json.js";
import type { Attempt } from "./proposals.js";

const BOUNDS: Record<string, string> = { ">": "gt", ">=": "gte", "<": "lt", "<=": "lte" };
const FORMATS: Record<string, string> = { Email: "email", Hostname: "hostname", Ip: "ip", Uri: "uri" };
const PARTS: Record<string, string> = {
  startsWith: "prefix",
  endsWith: "suffix",
  contains: "contains",
  matches: "pattern",
};

/** A part may be negated, or one of several ways, so later attempts leave some out. */
export function hintedRules(kind: string, expressions: readonly string[], attempt: Attempt): JsonObject {
  const source = expressions.join("\n");
  attempt.budget.spend(source.length);
  const hints = kind === "string" ? textHints(source) : /^(float|double)$|\d$/.test(kind) ? numberHints(source) : [];
  return Object.fromEntries(hints.filter(() => attempt.attempt === 0 || attempt.random() < 0.7));
}

function numberHints(source: string): [string, string][] {
  const comparisons = source.matchAll(/\bthis ?([<>]=?) ?(-?\d{1,18})/g);
  return Array.from(comparisons, ([, sign = "", number = ""]) => [BOUNDS[sign] as string, number]);
}

function textHints(source: string): [string, string | number | boolean][] {
  const parts = source.matchAll(
    /\bthis\.(startsWith|endsWith|contains|matches)\((r?)(?:'([^']{0,1000})'|"([^"]{0,1000})")\)/g,
  );
  const formats = source.matchAll(/\bthis\.is(Email|Hostname|Ip|Uri)\(\)/g);
  const sizes = source.matchAll(/\b(?:size\(this\)|this\.size\(\)) ?([<>=]=?) ?(\d{1,4})/g);
  return [
    ...Array.from(parts, ([, name = "", raw, single, double]): [string, string] => {
      const text = single ?? double ?? "";
      return [PARTS[name] as string, raw ? text : text.replaceAll("\\\\", "\\")];
    }),
    ...Array.from(formats, ([, name = ""]): [string, boolean] => [FORMATS[name] as string, true]),
    ...Array.from(sizes, ([, sign = "", size]): [string, number] => {
      const key = sign === "==" ? "len" : sign.startsWith(">") ? "min_len" : "max_len";
      return [key, Number(size) + (sign === ">" ? 1 : sign === "<" ? -1 : 0)];
    }),
  ];
}
