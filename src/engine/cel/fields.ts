// `a.b`, `a[b]` and `has(a.b)`.
import { StubwireError } from "../../base/errors.js";
import type { Compilation, Compiled, Evaluate } from "./compilation.js";
import { firm, type Known, mayBe, ofShape, partOf, typeName } from "./known.js";
import { isSet, select, selectIfSet } from "./values/access.js";

/** The field under the name that decoded messages give it. */
function resolve(compilation: Compilation, parent: Known, key: string): { name: string; known: Known } {
  const { shape, refusesFields } = parent;
  if (!shape && !mayBe(parent, "map", "optional_type", "duration"))
    compilation.warn(`a ${typeName(parent)} has no field ${key}`);
  if (!shape || shape.isAny) return { name: key, known: {} };
  try {
    const field = shape.field(key, "", {});
    return { name: field.name, known: ofShape(field.shape, refusesFields) };
  } catch (error) {
    if (refusesFields || !(error instanceof StubwireError)) throw error;
    compilation.warn(error.message);
    return { name: key, known: {} };
  }
}

function selecting(container: Evaluate, key: Evaluate, known: Known, isOptional: boolean): Compiled {
  const reach = isOptional ? selectIfSet : select;
  return {
    ...(isOptional ? firm("optional_type") : known),
    evaluate: (run) => reach(container(run), key(run), run.budget),
  };
}

const always =
  (name: string): Evaluate =>
  () =>
    name;

export function compileField(compilation: Compilation, parent: Compiled, key: string, isOptional: boolean): Compiled {
  const { name, known } = resolve(compilation, parent, key);
  return selecting(parent.evaluate, always(name), known, isOptional);
}

export function compileIndex(compilation: Compilation, parent: Compiled, key: Compiled, isOptional: boolean): Compiled {
  if (!mayBe(parent, "list", "map", "optional_type")) compilation.warn(`a ${typeName(parent)} has no parts`);
  if (typeName(parent) === "list" && !mayBe(key, "int", "uint", "double"))
    compilation.warn(`a list's index is a number, not a ${typeName(key)}`);
  const { literal } = key;
  const namesField = typeof literal === "string" && parent.shape?.declared?.kind === "message";
  const known = namesField ? resolve(compilation, { ...parent, refusesFields: false }, literal).known : partOf(parent);
  return selecting(parent.evaluate, key.evaluate, known, isOptional);
}

export function compileHas(compilation: Compilation, { evaluate, ...parent }: Compiled, key: string): Compiled {
  const { name } = resolve(compilation, parent, key);
  return { ...firm("bool"), evaluate: (run) => isSet(evaluate(run), name, run.budget) };
}
