// One binding of a `google.api.http` option, checked against its method's types.
import { invalid } from "../base/errors.js";
import { quote } from "../base/wording.js";
import type { Shape } from "../engine/protocol/shape.js";
import type { DeclaredMethod } from "../schema/descriptors/file-pool.js";
import type { TypeRegistry } from "../schema/protojson/type-registry.js";
import type { MessageType } from "../schema/protojson/well-known.js";
import { PathTemplate } from "./path-template.js";

const VERBS = ["get", "put", "post", "delete", "patch"] as const;

export interface HttpRule extends Partial<Record<(typeof VERBS)[number], string>> {
  readonly custom?: { readonly kind?: string; readonly path?: string };
  readonly body?: string;
  readonly response_body?: string;
  readonly additional_bindings?: readonly HttpRule[];
}

export interface Route {
  readonly method: string;
  readonly declared: DeclaredMethod;
  /** `*` takes any. */
  readonly httpMethod: string;
  readonly template: PathTemplate;
  readonly request: MessageType;
  readonly response: MessageType;
  /** Fields have their `.proto` names. `*` is the whole message. */
  readonly bodyField: string | undefined;
  readonly responseField: string | undefined;
  /** The mask that a PATCH fills from its body. */
  readonly maskField: string | undefined;
  /** Whether the request's body, and the response's, is a `google.api.HttpBody`. */
  readonly takesRawBody: boolean;
  readonly givesRawBody: boolean;
}

export function patternOf(rule: HttpRule): { httpMethod: string; path: string } {
  const verb = VERBS.find((each) => rule[each] !== undefined);
  const { kind = "", path = "" } = verb ? { kind: verb, path: rule[verb] } : (rule.custom ?? {});
  return { httpMethod: kind.toUpperCase(), path };
}

/** Throws, with the reason, for a rule that cannot be served. */
export function routeOf(rule: HttpRule, method: string, declared: DeclaredMethod, types: TypeRegistry): Route {
  const { httpMethod, path } = patternOf(rule);
  if (httpMethod === "") throw invalid("it has no HTTP method");
  const template = new PathTemplate(path);
  const request = types.find(declared.inputType) as MessageType;
  const response = types.find(declared.outputType) as MessageType;
  for (const { fieldPath } of template.variables) {
    const { declared: type } = fieldPath
      .split(".")
      .reduce((shape, name) => fieldIn(shape, name).shape, request.value as Shape);
    if (type?.kind === "message" || type?.kind === "map")
      throw invalid(`${fieldPath} is a ${type.kind}, which a path cannot hold`);
  }
  const bodyField = !rule.body || rule.body === "*" ? rule.body : fieldIn(request.value, rule.body).name;
  const responseField =
    !rule.response_body || rule.response_body === "*" ? undefined : fieldIn(response.value, rule.response_body).name;
  const hasMask = httpMethod === "PATCH" && bodyField !== undefined && bodyField !== "*";
  const masks = hasMask ? request.value.allFields?.().filter(({ shape }) => shape.wellKnown === "FieldMask") : [];
  const takesRawBody = bodyField !== undefined && isHttpBody(request, bodyField);
  return {
    method,
    declared,
    httpMethod,
    template,
    request,
    response,
    bodyField,
    responseField,
    maskField: masks?.length === 1 && !takesRawBody ? masks[0]?.name : undefined,
    takesRawBody,
    givesRawBody: isHttpBody(response, responseField ?? "*"),
  };
}

function fieldIn(message: Shape, name: string): { name: string; shape: Shape } {
  if (message.declared?.kind !== "message") throw invalid(`${quote(name)} is not a field of a single message`);
  return message.field(name, "", {});
}

function isHttpBody({ type }: MessageType, fieldName: string): boolean {
  const field = type.fieldsArray.find(({ protoName, repeated, map }) => protoName === fieldName && !repeated && !map);
  return (fieldName === "*" ? type : field?.resolvedType)?.fullName === ".google.api.HttpBody";
}
