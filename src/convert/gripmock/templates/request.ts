// A request as GripMock's templates see it: every scalar is there, and a well-known type is its raw fields.
import { quote } from "../../../base/wording.js";
import type { Shape } from "../../../engine/protocol/shape.js";
import { celAnd, celIf, celMember, celText } from "../../dialect/cel.js";
import { noEquivalent } from "../../dialect/templates.js";
import { bool, type Differs, float, type GoValue, list, NEEDS_SCHEMA, NOTHING, text } from "./values.js";

export function requestValue(cel: string, shape: Shape, differs: Differs): GoValue {
  const { declared, wellKnown } = shape;
  const inner = (of: Shape) => (element: string) => requestValue(element, of, differs);
  if (wellKnown === "Struct" || wellKnown === "Value" || wellKnown === "Any")
    return orContent(wellKnownValue(cel, wellKnown, shape), differs);
  if (wellKnown) return wellKnownValue(cel, wellKnown, shape);
  if (shape.scalar) return scalarValue(cel, shape);
  if (declared?.kind === "list") return list(cel, inner(declared.element));
  if (declared?.kind === "map") return mapValue(cel, inner(declared.value));
  if (declared?.kind !== "message") return unknownValue(cel, differs);
  return {
    type: "object",
    cel,
    member(key) {
      const field = declared.field(key);
      if (!field) {
        differs(`The request has no field ${quote(key)}, so GripMock prints <no value>, and so does the mock`);
        return NOTHING;
      }
      if (field.name !== key)
        differs(`GripMock knows this field only as ${field.name}, and printed <no value>; here the field is read`);
      const { value, isSet } = celMember(cel, field.name, true);
      const found = requestValue(value, field.shape, differs);
      // An empty list or map is not there at all.
      return found.element ? { ...found, exists: isSet } : { ...found, truth: found.member && isSet };
    },
  };
}

function scalarValue(cel: string, { scalar, declared }: Shape): GoValue {
  if (scalar === "integer") return { type: "digits", cel };
  if (scalar === "number") return float(cel);
  if (declared?.kind === "bool") return bool(cel);
  return text(cel);
}

const RAW_FIELD = /^(seconds|nanos|paths|type_url|fields)$/;

function unknownValue(cel: string, differs: Differs): GoValue {
  return {
    type: "unknown",
    cel,
    element: (item) => unknownValue(item, differs),
    member(key) {
      if (RAW_FIELD.test(key)) differs(NEEDS_SCHEMA);
      return unknownValue(celMember(cel, key, true).value, differs);
    },
  };
}

export function mapValue(cel: string, element: (cel: string) => GoValue): GoValue {
  return {
    type: "object",
    cel,
    element,
    member(key) {
      const { value, isSet } = celMember(cel, key, false);
      return { ...element(value), exists: isSet };
    },
  };
}

/** A message with just these fields. */
function fieldsValue(cel: string, fields: Record<string, () => GoValue>): GoValue {
  const member = (key: string): GoValue =>
    Object.hasOwn(fields, key) ? (fields[key] as () => GoValue)() : noEquivalent(`the raw field ${key}`);
  return { type: "object", cel, member };
}

/** A key that is no raw field was meant for what the value holds. */
function orContent(raw: GoValue, differs: Differs): GoValue {
  const member = (key: string, args: readonly GoValue[]): GoValue => {
    if (/^(fields|type_url|\w+_value)$/.test(key)) return memberOf(raw, key, args);
    return element(celMember(raw.cel, key, true).value);
  };
  const element = (item: string): GoValue => {
    differs("GripMock sees only the raw fields of this type; here what it holds is read");
    return unknownValue(item, differs);
  };
  return { ...raw, member, element };
}

const digits = (cel: string): GoValue => ({ type: "digits", cel });

function wellKnownValue(cel: string, name: string, shape: Shape): GoValue {
  switch (name) {
    case "Timestamp":
      return fieldsValue(cel, {
        seconds: () => digits(`int(timestamp(${cel}))`),
        nanos: () => digits(`int(timestamp(${cel}).format(".000000000").substring(1))`),
      });
    case "Duration":
      return fieldsValue(cel, {
        seconds: () => digits(`duration(${cel}).getSeconds()`),
        nanos: () =>
          digits(
            `cel.bind(d, duration(${cel}), int(math.round(double(string(d - duration(string(d.getSeconds()) + "s")).replace("s", "")) * 1e9)))`,
          ),
      });
    case "FieldMask": {
      const inSnakeCase = `${cel}.split("").map(c, c == c.lowerAscii() ? c : "_" + c.lowerAscii()).join("")`;
      return fieldsValue(cel, {
        paths: () => ({ ...list(`${inSnakeCase}.split(",")`, text), exists: `(${cel} != "")` }),
      });
    }
    case "Any":
      return fieldsValue(cel, { type_url: () => text(`${cel}[${celText("@type")}]`) });
    case "Struct":
      return structValue(cel);
    case "ListValue":
      return listValue(cel);
    case "Value":
      return kindsValue(cel);
    default:
      return fieldsValue(cel, { value: () => ({ ...scalarValue(cel, shape), exists: `(${cel} != null)` }) });
  }
}

const structValue = (cel: string): GoValue => fieldsValue(cel, { fields: () => mapValue(cel, kindsValue) });
const listValue = (cel: string): GoValue => fieldsValue(cel, { values: () => list(cel, kindsValue) });

/** A `Value` has a field for each kind, and the others hold their defaults. */
function kindsValue(cel: string): GoValue {
  const as = (type: string, otherwise: string): string => celIf(`type(${cel}) == ${type}`, cel, otherwise);
  return fieldsValue(cel, {
    string_value: () => text(as("string", '""')),
    number_value: () => float(as("double", "0.0")),
    bool_value: () => bool(as("bool", "false")),
    struct_value: () => structValue(as("map", "{}")),
    list_value: () => listValue(as("list", "[]")),
  });
}

/** What lies under something that may be missing may be missing too. */
export function memberOf(parent: GoValue, name: string, args: readonly GoValue[] = []): GoValue {
  if (parent.type === "nothing") return NOTHING;
  const found = parent.member?.(name, args) ?? noEquivalent(`.${name} of a value that has no fields`);
  return parent.exists === undefined ? found : { ...found, exists: celAnd(parent.exists, found.exists) };
}
