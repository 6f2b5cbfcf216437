// The fields that a URL's path and query give a request.
import { invalid } from "../base/errors.js";
import { getOwn, type Json, type JsonObject, setOwn } from "../base/json.js";
import { enforce, type Limits } from "../base/limits.js";
import { quote } from "../base/wording.js";
import type { Shape } from "../engine/protocol/shape.js";
import { percentDecoded, type RequestPath } from "./path-template.js";
import type { Route } from "./route.js";
import { booleanOf, valueFromText } from "./url-values.js";

/** Google's clients add it to every URL, to say how replies should be written. */
export const FORMAT_PARAMETER = "$alt";

interface Target {
  /** `.proto` names, from the request's own field down. */
  readonly names: readonly string[];
  readonly shape: Shape;
  /** Set for `mask.paths`, of which each value is one path. */
  readonly isMaskPaths?: boolean;
}

/** Throws for a URL that does not fit the request's type. */
export function fieldsInUrl(
  { template, request, bodyField }: Route,
  path: RequestPath,
  search: string,
  limits: Limits,
): { fields: JsonObject; ignored: string[] } {
  const fields: JsonObject = {};
  const ignored: string[] = [];
  const bound = new Set([bodyField]);
  for (const [fieldPath, text] of template.capture(path)) {
    const target = targetOf(fieldPath, request.value, limits) as Target;
    bound.add(target.names.join("."));
    put(fields, target, target.shape.declared?.kind === "list" ? text.split(",") : [text], undefined, limits);
  }
  for (const [key, texts] of parametersIn(search)) {
    const bracket = key.endsWith("]") ? key.indexOf("[") : -1;
    const [fieldPath, mapKey] = bracket < 0 ? [key] : [key.slice(0, bracket), key.slice(bracket + 1, -1)];
    const target = bodyField === "*" ? undefined : targetOf(fieldPath, request.value, limits);
    if (target && !bound.has(target.names[0]) && !bound.has(target.names.join(".")))
      put(fields, target, texts, mapKey, limits);
    else if (key !== FORMAT_PARAMETER) ignored.push(`?${key}`);
  }
  return { fields, ignored };
}

/** URLSearchParams would turn a malformed escape into other text. */
function parametersIn(search: string): Map<string, string[]> {
  const parameters = new Map<string, string[]>();
  for (const pair of search.replaceAll("+", " ").split("&").filter(Boolean)) {
    const equals = pair.includes("=") ? pair.indexOf("=") : pair.length;
    const key = percentDecoded(pair.slice(0, equals));
    const texts = parameters.get(key) ?? [];
    texts.push(percentDecoded(pair.slice(equals + 1)));
    parameters.set(key, texts);
  }
  return parameters;
}

/** Undefined for a name that the type does not have. */
function targetOf(fieldPath: string, request: Shape, limits: Limits): Target | undefined {
  const keys = fieldPath.split(".");
  const names: string[] = [];
  let shape = request;
  for (const [index, key] of keys.entries()) {
    const { declared, wellKnown } = shape;
    if (declared?.kind !== "message") {
      if (index === 0) return undefined;
      const rest = keys.slice(index).join(".");
      if (wellKnown === "FieldMask" && rest === "paths") return { names, shape, isMaskPaths: true };
      if (wellKnown?.endsWith("Value") && shape.scalar && rest === "value") break;
      throw invalid(`${quote(fieldPath)} goes into ${names.join(".")}, which a URL can only set whole`);
    }
    const field = declared.field(key);
    if (!field) return undefined;
    enforce(limits, "maxDepth", names.push(field.name), "A parameter is nested");
    shape = field.shape;
  }
  return { names, shape };
}

function put(fields: JsonObject, target: Target, given: string[], mapKey: string | undefined, limits: Limits): void {
  const { names, shape, isMaskPaths } = target;
  const { declared } = shape;
  const name = names.at(-1) as string;
  const holder = names.slice(0, -1).reduce(objectIn, fields);
  const read = (text: string, type: Shape): Json => valueFromText(text, type, name, limits);
  const setOnce = (object: JsonObject, key: string, type: Shape): void => {
    const [text = "", ...others] = isMaskPaths ? [given.join()] : given;
    if (others.length > 0 || Object.hasOwn(object, key))
      throw invalid(`${name} takes one value, but the URL gives it several`);
    setOwn(object, key, read(text, type));
  };
  if (declared?.kind === "map") {
    if (mapKey === undefined) throw invalid(`${name} is a map, so a URL sets it as ${name}[key]=value`);
    setOnce(
      objectIn(holder, name),
      declared.keys === "bool" ? String(booleanOf(mapKey) ?? mapKey) : mapKey,
      declared.value,
    );
  } else if (mapKey !== undefined) throw invalid(`${name} is not a map, so it takes no [key]`);
  else if (declared?.kind === "list") {
    const list = (getOwn(holder, name) ?? []) as Json[];
    for (const text of given) list.push(read(text, declared.element));
    setOwn(holder, name, list);
  } else setOnce(holder, name, shape);
}

function objectIn(holder: JsonObject, name: string): JsonObject {
  if (!Object.hasOwn(holder, name)) setOwn(holder, name, {});
  return holder[name] as JsonObject;
}
