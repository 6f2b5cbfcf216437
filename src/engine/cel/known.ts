import type { Shape } from "../protocol/shape.js";
import type { Kind, Value } from "./values/value.js";

/** What is known of a value before any call. */
export interface Known {
  /** The types that it can be read as, CEL's own first. Undefined if it may be anything. */
  readonly kinds?: readonly Kind[];
  /**
   * Whether `kinds` follows from the expression alone. Only then is a wrong type refused: stored mocks are compiled
   * again on load, so what is learnt from a schema can only warn.
   */
  readonly isFirm?: boolean;
  readonly shape?: Shape;
  /** Whether a field that `shape` lacks is refused, and not only warned of. */
  readonly refusesFields?: boolean;
  /** Set for a literal. */
  readonly literal?: Value;
  /** Set for a list that is written out. */
  readonly elements?: readonly Known[];
}

export const firm = (kind: Kind): Known => ({ kinds: [kind], isFirm: true });

export const typeName = ({ kinds }: Known): string => kinds?.[0] ?? "dyn";

export const mayBe = ({ kinds }: Known, ...wanted: Kind[]): boolean =>
  !kinds || kinds.some((kind) => wanted.includes(kind));

function kindsOf({ scalar, isBytes, declared }: Shape): Kind[] | undefined {
  if (isBytes) return ["bytes", "string"];
  if (scalar === "timestamp" || scalar === "duration") return [scalar, "string"];
  if (scalar === "integer") return ["int"];
  if (scalar === "number") return ["double"];
  if (scalar === "string") return ["string"];
  if (!declared || declared.kind === "any") return undefined;
  if (declared.kind === "enum") return ["int", "string"];
  return [declared.kind === "message" ? "map" : declared.kind];
}

export const ofShape = (shape: Shape, refusesFields = false): Known => ({
  kinds: kindsOf(shape),
  shape,
  refusesFields,
});

/** What `container[key]` gives, for a key that names no field. */
export function partOf({ shape, refusesFields }: Known): Known {
  const declared = shape?.declared;
  if (declared?.kind === "list") return ofShape(declared.element, refusesFields);
  return declared?.kind === "map" ? ofShape(declared.value) : {};
}

/** What a loop with one variable goes over, and `in` looks among: elements, or keys. */
export function itemOf(container: Known): Known {
  const declared = container.shape?.declared;
  if (declared?.kind !== "map") return partOf(container);
  return { kinds: declared.keys === "string" ? ["string"] : [declared.keys, "string"] };
}
