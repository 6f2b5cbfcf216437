// WireMock's helpers that give a value.
import { quote } from "../../../base/wording.js";
import { celAnd, celIf, celOr } from "../../dialect/cel.js";
import { noEquivalent } from "../../dialect/templates.js";
import {
  bool,
  type Differs,
  elementOf,
  itemOf,
  memberOf,
  number,
  numberOf,
  orEmpty,
  text,
  textOf,
  truthOf,
  type Value,
} from "./values.js";

export interface Helper {
  /** How many arguments it takes: at least, and at most. */
  readonly takes: readonly [number, number];
  readonly options?: readonly string[];
  run(args: readonly [Value, Value, Value, ...Value[]], options: ReadonlyMap<string, Value>, differs: Differs): Value;
}

const MANY = 100;
const PATH_STEP = /\.([\w-]+)|\.?\['([^']+)'\]|\.?\[(\d{1,6})\]|\.?\[\*\]/gy;

function atJsonPath(root: Value, { literal: path, cel }: Value, differs: Differs): Value {
  if (typeof path !== "string" || !path.startsWith("$") || path.slice(1).replace(PATH_STEP, "") !== "")
    noEquivalent(`the JSON path ${cel}`);
  if (root.type === "text") noEquivalent("jsonPath into a text");
  const steps = [...path.slice(1).matchAll(PATH_STEP)];
  const follow = (start: Value, some: RegExpMatchArray[]): Value =>
    some.reduce((parent, [, dotted, bracketed, index]) => {
      const key = dotted ?? bracketed;
      if (key !== undefined) return memberOf(parent, key, differs);
      return index === undefined ? noEquivalent("a JSON path with a second [*]") : itemOf(parent, Number(index));
    }, start);
  const wildcard = steps.findIndex(([step]) => step.endsWith("[*]"));
  if (wildcard < 0) return follow(root, steps);
  const list = follow(root, steps.slice(0, wildcard));
  if (list.type !== "list" && list.type !== "unknown") noEquivalent("[*] on a value that is no list");
  if (wildcard === steps.length - 1) return list;
  // An element that lacks it leaves a gap.
  const found = follow(elementOf(list, "e"), steps.slice(wildcard + 1));
  return {
    type: "list",
    cel: `${list.cel}.map(e, ${orEmpty(found)})`,
    exists: list.exists,
    element: (item) => ({ ...found, cel: item, exists: found.exists && `(${item} != "")` }),
  };
}

const wholeNumber = (value: Value): string => (Number.isInteger(value.literal) ? value.cel : `int(${numberOf(value)})`);

const changing = (method: string): Helper => ({
  takes: [1, 1],
  run: ([value]) => text(`${textOf(value)}.${method}()`),
});

/** Java's equality, to which the text "1" is not the number 1. */
function equality([left, right]: readonly [Value, Value, ...Value[]]): string {
  const mayBeEqual = left.type === right.type || left.type === "unknown" || right.type === "unknown";
  const isEitherText = left.type === "text" || right.type === "text";
  if (mayBeEqual && isEitherText) return `(${orEmpty(left)} == ${orEmpty(right)})`;
  return mayBeEqual ? celAnd(left.exists, right.exists, `(${left.cel} == ${right.cel})`) : "false";
}

const ordering = (sign: string): Helper => ({
  takes: [2, 2],
  run([left, right]) {
    const read = left.type === "text" && right.type === "text" ? textOf : numberOf;
    return bool(`(${read(left)} ${sign} ${read(right)})`);
  },
});

export const HELPERS: Record<string, Helper> = {
  jsonPath: {
    takes: [2, 2],
    options: ["default"],
    run([root, path], options, differs) {
      const found = atJsonPath(root, path, differs);
      const fallback = options.get("default");
      if (!fallback || !found.exists) return found;
      const type = found.type === fallback.type ? found.type : "unknown";
      return { type, cel: celIf(found.exists, found.cel, orEmpty(fallback)) };
    },
  },
  toJson: { takes: [1, 1], run: ([value]) => value },
  upper: changing("upper"),
  lower: changing("lower"),
  trim: changing("trim"),
  size: { takes: [1, 1], run: ([{ cel, exists }]) => number(celIf(exists, `size(${cel})`, "0")) },
  math: {
    takes: [3, 3],
    run([left, { literal }, right]) {
      const sign = literal === "x" ? "*" : String(literal);
      if (!/^[-+*%]$/.test(sign)) noEquivalent(`math with ${quote(literal)}`);
      return number(`(${numberOf(left)} ${sign} ${numberOf(right)})`);
    },
  },
  range: {
    takes: [2, 2],
    run: ([from, to]) => ({
      type: "list",
      cel: `lists.range(math.greatest(0, ${wholeNumber(to)} - ${wholeNumber(from)} + 1)).map(i, i + ${wholeNumber(from)})`,
    }),
  },
  eq: { takes: [2, 2], run: (args) => bool(equality(args)) },
  neq: { takes: [2, 2], run: (args) => bool(`!${equality(args)}`) },
  gt: ordering(">"),
  gte: ordering(">="),
  lt: ordering("<"),
  lte: ordering("<="),
  not: { takes: [1, 1], run: ([value]) => bool(`!(${truthOf(value)})`) },
  and: { takes: [1, MANY], run: (args) => bool(celAnd(...args.map(truthOf))) },
  or: { takes: [1, MANY], run: (args) => bool(celOr(...args.map(truthOf))) },
  now: { takes: [0, 0], run: () => text('now.format("2006-01-02T15:04:05Z07:00")') },
  randomValue: {
    takes: [0, 0],
    options: ["type", "length"],
    run: (_args, options) =>
      options.get("type")?.literal === "UUID" ? text("uuid()") : noEquivalent("a randomValue that is no UUID"),
  },
  randomInt: {
    takes: [0, 0],
    options: ["lower", "upper"],
    run(_args, options) {
      const bound = (name: string): string =>
        wholeNumber(options.get(name) ?? noEquivalent(`randomInt without ${name}`));
      return number(`random_int(${bound("lower")}, ${bound("upper")} - 1)`);
    },
  },
  pickRandom: {
    takes: [1, MANY],
    run(args) {
      const [first] = args;
      if (args.length > 1) return { type: "unknown", cel: `random_item([${args.map(orEmpty).join(", ")}])` };
      return { ...elementOf(first, `random_item(${first.cel})`), exists: first.exists };
    },
  },
};
