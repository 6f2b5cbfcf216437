// Puts a request together from its body and from the fields that came beside it.
import { invalid } from "../../base/errors.js";
import { getOwn, isJsonObject, type Json, type JsonObject, setOwn } from "../../base/json.js";
import type { Limits } from "../../base/limits.js";
import type { RequestParts } from "../../engine/protocol/codec.js";
import type { Shape } from "../../engine/protocol/shape.js";
import { parseJsonMessage } from "../struct/json-text.js";
import { isIgnored } from "./ignored-fields.js";

/** The request as ProtoJSON, which is not yet checked against its type. */
export function joinParts(bytes: Uint8Array, parts: RequestParts, request: Shape, limits: Limits): Json {
  const { bodyField, rawContentType, maskField, fields, ignored, problem } = parts;
  if (problem !== undefined) throw invalid(problem);
  for (const name of ignored) isIgnored(name);
  if (bodyField === undefined) {
    if (bytes.length > 0) isIgnored("body");
    return fields;
  }
  const body =
    rawContentType === undefined
      ? parseJsonMessage(bytes, limits)
      : { content_type: rawContentType, data: Buffer.from(bytes).toString("base64") };
  if (bodyField === "*") return layOver(body, fields, request);
  const { shape } = request.field(bodyField, "", {});
  if (bytes.length === 0 && shape.declared?.kind !== "message") return fields;
  const message: JsonObject = { [bodyField]: body };
  if (maskField && !getOwn(fields, maskField)) setOwn(message, maskField, pathsIn(body, shape, "").sort().join());
  return layOver(message, fields, request);
}

/** A body may spell a field either way. One of the wrong type stays, to be refused. */
function layOver(body: Json, fields: Json, { declared }: Shape): Json {
  if (declared?.kind !== "message") return isJsonObject(fields) && Object.keys(fields).length === 0 ? body : fields;
  if (body === null) return fields;
  if (!isJsonObject(body) || !isJsonObject(fields)) return body;
  const rest = new Map(Object.entries(fields));
  for (const key of Object.keys(body)) {
    const field = declared.field(key);
    if (!field || !rest.has(field.name)) continue;
    setOwn(body, key, layOver(body[key] as Json, rest.get(field.name) as Json, field.shape));
    rest.delete(field.name);
  }
  for (const [name, value] of rest) setOwn(body, name, value);
  return body;
}

/** The paths of the values that `json` sets. Lists and maps are set whole, and a Struct key by key. */
function pathsIn(json: Json, shape: Shape, path: string): string[] {
  const hasParts = shape.declared?.kind === "message" || shape.wellKnown === "Struct" || shape.wellKnown === "Value";
  const members = hasParts && isJsonObject(json) ? Object.entries(json) : [];
  if (members.length === 0) return path === "" ? [] : [path];
  return members.flatMap(([key, member]) => {
    // An unknown field is refused here: the caller asks for a change that would not be made.
    const field = shape.wellKnown ? { name: key, shape } : shape.field(key, "", {});
    return pathsIn(member, field.shape, path === "" ? field.name : `${path}.${field.name}`);
  });
}
