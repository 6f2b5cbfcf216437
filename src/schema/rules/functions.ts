// The functions that protovalidate adds to CEL. Only rules have them.
import { library } from "../../engine/cel/functions/library.js";
import { type Context, type Definitions, type Library, overloadsByName } from "../../engine/cel/functions/overloads.js";
import { select } from "../../engine/cel/values/access.js";
import { identityOf, weightOfKey } from "../../engine/cel/values/built-map.js";
import { fail } from "../../engine/cel/values/failure.js";
import { bufferOf, elementsOf, kindOf, type List, type Value, weightOf } from "../../engine/cel/values/value.js";
import { isEmail, isHostAndPort, isHostname, isIp, isIpPrefix, isUri } from "./formats.js";

const STEPS_PER_FORMAT = 100;
const STEPS_PER_UNIQUE_ITEM = 20;

/** Pays for a test of a text's format. */
const format =
  <Args extends unknown[]>(test: (text: string, ...args: Args) => boolean) =>
  (text: string, ...rest: [...Args, Context]): boolean => {
    (rest.at(-1) as Context).budget.spend(STEPS_PER_FORMAT + text.length);
    return test(text, ...(rest.slice(0, -1) as Args));
  };

function isUnique(list: List, { budget }: Context): boolean {
  const seen = new Set<unknown>();
  return elementsOf(list, budget).every((item) => {
    budget.spend(STEPS_PER_UNIQUE_ITEM + weightOfKey(item));
    const identity = identityOf(item);
    if (identity === undefined) fail(`unique() cannot compare values of the type ${kindOf(item)}`);
    return Number.isNaN(identity) || seen.size < seen.add(identity).size;
  });
}

const isInfinite = (value: number, sign: bigint): boolean =>
  (sign >= 0n && value === Infinity) || (sign <= 0n && value === -Infinity);

const DEFINITIONS: Definitions = {
  "getField(map, string): dyn": (message: Value, name: string, { budget }: Context) => select(message, name, budget),
  "(list).unique(): bool": isUnique,
  "(double).isNan(): bool": (value: number) => Number.isNaN(value),
  "(double).isInf(): bool": (value: number) => isInfinite(value, 0n),
  "(double).isInf(int): bool": isInfinite,

  "(bytes).startsWith(bytes): bool": (bytes: Uint8Array, part: Uint8Array) =>
    bufferOf(part).equals(bytes.subarray(0, part.length)),
  "(bytes).endsWith(bytes): bool": (bytes: Uint8Array, part: Uint8Array) =>
    bufferOf(part).equals(bytes.subarray(Math.max(0, bytes.length - part.length))),
  "(bytes).contains(bytes): bool": (bytes: Uint8Array, part: Uint8Array, { budget }: Context) => {
    budget.spend(weightOf(bytes) * weightOf(part));
    return bufferOf(bytes).includes(bufferOf(part));
  },

  "(string).isEmail(): bool": format(isEmail),
  "(string).isHostname(): bool": format(isHostname),
  "(string).isHostAndPort(bool): bool": format(isHostAndPort),
  "(string).isUri(): bool": format((text) => isUri(text, false)),
  "(string).isUriRef(): bool": format((text) => isUri(text, true)),
  "(string).isIp(): bool": format((text) => isIp(text, 0n)),
  "(string).isIp(int): bool": format(isIp),
  "(string).isIpPrefix(): bool": format((text) => isIpPrefix(text, 0n, false)),
  "(string).isIpPrefix(int): bool": format((text, version: bigint) => isIpPrefix(text, version, false)),
  "(string).isIpPrefix(bool): bool": format((text, isStrict: boolean) => isIpPrefix(text, 0n, isStrict)),
  "(string).isIpPrefix(int, bool): bool": format(isIpPrefix),
};

let functions: Library | undefined;

export function ruleLibrary(): Library {
  functions ??= overloadsByName([DEFINITIONS], library());
  return functions;
}
