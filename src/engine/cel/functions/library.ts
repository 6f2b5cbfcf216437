import { BYTES } from "./bytes.js";
import { CHANCE } from "./chance.js";
import { CONVERSIONS } from "./conversions.js";
import { FORMAT } from "./format.js";
import { LISTS } from "./lists.js";
import { MATH } from "./math.js";
import { OPERATORS } from "./operators.js";
import { OPTIONALS } from "./optionals.js";
import { type Overload, overloadsByName } from "./overloads.js";
import { STRINGS } from "./strings.js";
import { TIMES } from "./times.js";

let functions: ReadonlyMap<string, readonly Overload[]> | undefined;

/** Every operator and function by name, which for a method starts with a dot. */
export function library(): ReadonlyMap<string, readonly Overload[]> {
  functions ??= overloadsByName([
    OPERATORS,
    CONVERSIONS,
    STRINGS,
    FORMAT,
    BYTES,
    LISTS,
    MATH,
    TIMES,
    CHANCE,
    OPTIONALS,
  ]);
  return functions;
}
