// GripMock 3 ranks first by how many of the top-level keys that a stub names are set in the request.
import type { Json } from "../../base/json.js";
import type { Spot } from "../dialect/spot.js";
import { globPattern, matchesZero } from "./v3-rules.js";
import { allEntriesOf, type Block, entriesOf, type RuleName } from "./v3-stub.js";

export interface Specificity {
  /** For keys that are set whenever the stub matches. */
  readonly sure: number;
  /** Fields that only the request can tell about, such as one that `.*` tests, with how many keys name each. */
  readonly open: readonly { readonly isSet: string; readonly keys: number }[];
}

export const NO_SPECIFICITY: Specificity = { sure: 0, open: [] };

export function specificityOf(block: Block, message: Spot): Specificity {
  // The raw fields of a well-known type are no fields here.
  if (message.shape?.wellKnown)
    return { sure: entriesOf(block).filter(({ value }) => !isDefault(value)).length, open: [] };
  const fields = new Map<string, { spot: Spot; keys: number }>();
  for (const { key } of allEntriesOf(block)) {
    const spot = message.field(key);
    fields.set(nameOf(spot), { spot, keys: 1 + (fields.get(nameOf(spot))?.keys ?? 0) });
  }
  const sayings = [block, ...(block.anyOf ?? [])].map((each) => whatIsSet(each, message));
  let sure = 0;
  const open: Specificity["open"][number][] = [];
  for (const [name, { spot, keys }] of fields) {
    const [own, ...options] = sayings.map((saying) => saying.get(name));
    const isSet = isNeverDefault(spot) || (own ?? (new Set(options).size === 1 ? options[0] : undefined));
    if (isSet === undefined) open.push({ isSet: spot.member?.isSet as string, keys });
    else if (isSet) sure += keys;
  }
  return { sure, open };
}

export const sumOfSpecificities = (parts: readonly Specificity[]): Specificity => ({
  sure: parts.reduce((sum, { sure }) => sum + sure, 0),
  open: parts.flatMap(({ open }) => open),
});

export const highestOf = ({ sure, open }: Specificity): number => open.reduce((sum, { keys }) => sum + keys, sure);

/** Each specificity that a request can give, with the CEL for reaching it. The lowest needs none. */
export function levelsOf({ sure, open }: Specificity): { specificity: number; test?: string }[] {
  let sums = [0];
  for (const { keys } of open) sums = [...new Set([...sums, ...sums.map((sum) => sum + keys)])];
  const total = open.map(({ isSet, keys }) => `(${isSet} ? ${keys} : 0)`).join(" + ");
  const testFor = (sum: number): string | undefined => (open.length === 1 ? open[0]?.isSet : `${total} >= ${sum}`);
  return sums.map((sum) => ({ specificity: sure + sum, test: sum === 0 ? undefined : testFor(sum) }));
}

const nameOf = ({ member }: Spot): string => member?.name as string;

/** By field, for those that the block's own rules settle. */
function whatIsSet(block: Block, message: Spot): Map<string, boolean> {
  const settled = new Map<string, boolean>();
  for (const { rule, key, value } of entriesOf(block)) {
    const spot = message.field(key);
    const isSet = isSetUnder(rule, value, spot);
    if (isSet !== undefined) settled.set(nameOf(spot), isSet);
  }
  return settled;
}

function isSetUnder(rule: RuleName, value: Json, spot: Spot): boolean | undefined {
  if (typeof value !== "string" || rule === "equals" || rule === "contains")
    return !isDefault(value) && !(value === 0 && spot.shape?.scalar === "number");
  if (spot.shape?.wellKnown) return true;
  return matchesZero(rule === "glob" ? globPattern(value, spot) : value, spot) ? undefined : true;
}

/** The integer 0 is no default to GripMock. */
const isDefault = (value: Json): boolean =>
  value === "" || value === false || value === null || (typeof value === "string" && value.endsWith("_UNSPECIFIED"));

function isNeverDefault({ shape }: Spot): boolean {
  const { scalar, wellKnown, zero } = shape ?? {};
  const isEnum = scalar === "other" && typeof zero === "string" && zero !== "";
  return (scalar === "integer" && !wellKnown) || (isEnum && !isDefault(zero));
}
