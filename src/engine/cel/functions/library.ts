import { BYTES } from "./bytes.js";
import { CHANCE } from "./chance.js";
import { CONVERSIONS } from "./conversions.js";
import { FORMAT } from "./format.js";
import { LISTS } from "./lists.js";
import { MATH } from "./math.js";
import { OPERATORS } from "./operators.js";
import { OPTIONALS } from "./optionals.js";
import { type Library, overloadsByName } from "./overloads.js";
import { STRINGS } from "./strings.js";
import { TIMES } from "./times.js";

let functions: Library | undefined;

/** What every expression can call. */
export function library(): Library {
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
