// Which methods a stub is for. WireMock serves plain HTTP from the same folder, so some stubs are for none.
import { invalid } from "../../base/errors.js";
import type { JsonObject } from "../../base/json.js";
import { quote } from "../../base/wording.js";
import { compilePattern } from "../../engine/conditions/pattern.js";
import { methodPath } from "../../schema/descriptors/method-name.js";
import { escapePattern } from "../dialect/conditions.js";
import type { StubContext } from "../dialect/context.js";

/** With a package, or a name with a capital first. Other names are rare, and need the schema to vouch for them. */
const MAY_BE_GRPC = /^(?=.*(?:\.|\/[A-Z]))\/(?:[A-Za-z_]\w*\.)*[A-Za-z_]\w*\/[A-Za-z_]\w*$/;
const SURELY_GRPC = /\.[A-Z]\w*\//;

/** `request` has not been checked yet: a stub for HTTP has keys of its own, which are not the reason to leave it out. */
export function methodsOf(request: JsonObject, context: StubContext): string[] {
  const { method = "ANY", url, urlPath, urlPathTemplate, urlPattern, urlPathPattern } = request;
  if (method !== "POST" && method !== "ANY")
    throw invalid(`It is for plain HTTP: a gRPC call is a POST, and this is ${quote(method)}`, "/request/method");
  const template = typeof urlPathTemplate === "string" ? urlPathTemplate : undefined;
  const path = url ?? urlPath ?? (template?.includes("{") ? undefined : template);
  if (typeof path === "string") return [methodAt(path, context)];
  const source =
    template
      ?.split(/\{\w+\}/)
      .map(escapePattern)
      .join("[^/]+") ??
    urlPattern ??
    urlPathPattern;
  const pattern = compilePattern(typeof source === "string" ? source : ".*", "/request");
  const declared = [...context.catalog.methods()];
  const methods = declared.filter((each) => pattern.matchesAll(each));
  if (methods.length > 0) return methods;
  throw invalid(
    declared.length > 0
      ? "Its URL matches no method of the schema, so it is for plain HTTP or for another schema"
      : "It names no one method; give the schema",
    "/request",
  );
}

function methodAt(path: string, { catalog, warn }: StubContext): string {
  if (catalog.declares(path)) return path;
  if (!MAY_BE_GRPC.test(path))
    throw invalid(`It is for plain HTTP: ${quote(path)} is no gRPC method, unless a schema declares it`, "/request");
  const method = methodPath(path, "/request");
  const hasSchema = catalog.files.length > 0;
  if (hasSchema || !SURELY_GRPC.test(path))
    warn(`No schema declares ${method}. If the stub is for plain HTTP, delete its mock`, "/request");
  return method;
}
