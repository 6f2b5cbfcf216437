// The keys of a stub of GripMock 3.
import { type Static, Type } from "@sinclair/typebox";
import type { Json } from "../../base/json.js";
import { AnyJson, AnyObject, Closed } from "../../base/validation.js";
import { Output } from "./output.js";

const { Optional } = Type;

export const RULES = ["equals", "contains", "matches", "glob"] as const;
export type RuleName = (typeof RULES)[number];

const Rule = Optional(AnyObject("Fields."));
const ruleKeys = {
  equals: Rule,
  contains: Rule,
  matches: Rule,
  glob: Rule,
  ignoreArrayOrder: Optional(Type.Boolean()),
};

const Block = Closed({ ...ruleKeys, anyOf: Optional(Type.Array(Closed(ruleKeys))) });
export type Block = Static<typeof Block>;

export const Stub = Closed({
  id: Optional(Type.String()),
  service: Type.String(),
  method: Type.String(),
  priority: Optional(Type.Integer()),
  options: Optional(Closed({ times: Optional(Type.Integer({ minimum: 0 })) })),
  session: Optional(Type.String()),
  headers: Optional(Block),
  input: Optional(Block),
  inputs: Optional(Type.Array(Block)),
  output: Optional(Output),
  effects: Optional(Type.Array(AnyJson("An effect."))),
});
export type Stub = Static<typeof Stub>;

/** The top-level keys that a block's own rules name, once for each rule. */
export function entriesOf(block: Block): { rule: RuleName; key: string; value: Json }[] {
  return RULES.flatMap((rule) => Object.entries(block[rule] ?? {}).map(([key, value]) => ({ rule, key, value })));
}

/** With those of its alternatives. */
export const allEntriesOf = (block: Block): ReturnType<typeof entriesOf> =>
  [block, ...(block.anyOf ?? [])].flatMap(entriesOf);

export const keyCount = (block: Block, rule: RuleName): number => Object.keys(block[rule] ?? {}).length;
