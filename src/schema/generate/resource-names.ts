// Names that follow a resource's pattern, and lie as near to those in the request as the pattern allows.
import { PLAUSIBLE_TEXTS, pick } from "../../base/plausible-texts.js";
import { type Random, randomInteger } from "../../base/random.js";
import { snakeCase } from "./plausible-values.js";

type Parts = readonly string[];

const isVariable = (part: string): boolean => part.includes("{") || part === "*";

/** How many of a pattern's first parts a name has. `-`, which stands for any parent, counts too. */
function sharedParts(pattern: Parts, name: Parts): number {
  const end = pattern.findIndex((part, index) => !name[index] || (!isVariable(part) && part !== name[index]));
  return end < 0 ? pattern.length : end;
}

export function fitsPattern(pattern: Parts, name: Parts): boolean {
  const takesRest = pattern.at(-1)?.endsWith("**}");
  return sharedParts(pattern, name) === pattern.length && (takesRest || name.length === pattern.length);
}

export interface NameHints {
  /** Names in the request, split at their slashes. */
  readonly names: readonly Parts[];
  /** What the request gives for a variable, as `secret_id` does for `{secret}`. */
  idFor(variable: string): string | undefined;
}

/** `isOneOfMany` keeps its last id from the request, so that the items of a list differ. */
export function resourceName(
  patterns: readonly Parts[],
  hints: NameHints,
  isOneOfMany: boolean,
  random: Random,
): string {
  let best = { pattern: patterns[0] as Parts, name: [] as Parts, shared: 0 };
  for (const pattern of patterns) {
    for (const name of hints.names) {
      const shared = sharedParts(pattern, name);
      const isNearer = shared === best.shared && shared > 0 && pattern.length < best.pattern.length;
      if (shared > best.shared || isNearer) best = { pattern, name, shared };
    }
  }
  const { pattern, name, shared } = best;
  const ownId = isOneOfMany ? pattern.findLastIndex(isVariable) : -1;
  const parts = pattern.map((part, index) => {
    const isFree = index === ownId && (index >= name.length || index === pattern.length - 1);
    if (index < shared && name[index] !== "-" && !isFree) return name[index];
    return part.replace(/\{(\w+)[^}]*\}|^\*$/g, (_, spelt = "") => {
      const variable = snakeCase(spelt).replace(/_id$/, "");
      return (isFree ? undefined : hints.idFor(variable)) ?? madeUpId(variable, random);
    });
  });
  return parts.join("/");
}

function madeUpId(variable: string, random: Random): string {
  if (/^(location|region)$/.test(variable)) return pick(random, ["us-central1", "europe-west1", "asia-east1"]);
  if (/(^organization|^folder|version|revision)$/.test(variable)) return String(randomInteger(random, 1, 9999));
  return `${PLAUSIBLE_TEXTS.slug(random, "")}-${randomInteger(random, 10, 99)}`;
}
