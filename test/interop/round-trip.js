// Creates and then gets each resource of a Google API, as a caller who has read only the .proto files would.
// It reads them with protobuf.js's own parser, and shares no code with emulation.
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import protobuf from "protobufjs";
import { bodyOf } from "../support/api.js";
import { callWithJson } from "../support/connect.js";
import { repoRoot } from "../support/process.js";
import { apiFiles } from "./google-proto-files.js";

const MARK = "round trip";
const WELL_KNOWN = { Timestamp: "2030-01-01T00:00:00Z", Duration: "1s", FieldMask: "name", Value: "x", ListValue: [] };

function parse(folder, files) {
  const root = new protobuf.Root();
  root.resolvePath = (_origin, target) => join(repoRoot, "node_modules/google-proto-files", target);
  const own = Object.keys(files).filter(
    (path) => path.startsWith(`${folder}/`) && !path.slice(folder.length + 1).includes("/"),
  );
  root.loadSync(own, { keepCase: true });
  const services = [];
  const visit = (scope) => {
    if (scope instanceof protobuf.Service && own.some((path) => scope.filename?.endsWith(path))) services.push(scope);
    scope.nestedArray?.forEach(visit);
  };
  visit(root);
  return services;
}

const optionsOf = ({ parsedOptions }, name) => (parsedOptions ?? []).flatMap((each) => each[name] ?? []);
const behaves = (field, behavior) => optionsOf(field, "(google.api.field_behavior)").includes(behavior);
const isText = (field) => field.type === "string" && !field.repeated && !field.map;

/** The variables of a method's first HTTP route, each with a value that fits it. */
function routeValues(method) {
  const [rule = {}] = optionsOf(method, "(google.api.http)");
  const route = rule.get ?? rule.post ?? rule.put ?? rule.patch ?? rule.delete ?? "";
  return Array.from(route.matchAll(/\{([\w.]+)(?:=([^}]*))?\}/g), ([, path, form = "*"]) => [
    path,
    form.replace(/\*+/g, "1"),
  ]);
}

function sample(field, depth) {
  const type = field.resolve().resolvedType;
  let value = { string: "x", bytes: "eA==", bool: true }[field.type] ?? 1;
  if (type instanceof protobuf.Enum) value = Object.keys(type.values).at(-1);
  else if (type?.fullName === ".google.protobuf.Any") value = { "@type": "type.googleapis.com/google.rpc.Help" };
  else if (type?.fullName.startsWith(".google.protobuf."))
    value = WELL_KNOWN[type.name] ?? (type.name.endsWith("Value") ? sample(type.fields.value) : {});
  else if (type) value = required(type, depth + 1);
  if (field.map) return { [field.keyType === "bool" ? "true" : "1"]: value };
  return field.repeated ? [value] : value;
}

function required(type, depth = 0) {
  const message = {};
  for (const field of depth > 12 ? [] : type.fieldsArray) {
    if (!behaves(field, "REQUIRED") && !field.required) continue;
    if (!field.partOf?.oneof.some((name) => name in message)) message[field.name] = sample(field, depth);
  }
  return message;
}

function setPath(message, path, value) {
  const names = path.split(".");
  const last = names.pop();
  let parent = message;
  for (const name of names) parent = parent[name] ??= {};
  parent[last] = value;
}

function createRequest(create, get, resourceType) {
  const type = create.resolvedRequestType;
  const request = required(type);
  const holder = type.fieldsArray.find((field) => field.resolve().resolvedType === resourceType && !field.repeated);
  if (holder) request[holder.name] ??= required(resourceType);
  const body = holder ? request[holder.name] : type === resourceType ? request : undefined;
  const values = routeValues(create);
  for (const [path, value] of values) setPath(request, path, value);
  if (values.length === 0 && type.fields.parent) {
    const [resource] = optionsOf(resourceType, "(google.api.resource)");
    const form = [resource?.pattern ?? routeValues(get)[0]?.[1] ?? "projects/1/things/1"].flat()[0];
    request.parent = form
      .replace(/\{[^}]*\}/g, "1")
      .split("/")
      .slice(0, -2)
      .join("/");
  }
  const isFree = (field) =>
    isText(field) &&
    !field.partOf &&
    !/(^|_)(name|id|etag|parent|time|uid)$/.test(field.name.replace("display_name", "title")) &&
    !["OUTPUT_ONLY", "INPUT_ONLY"].some((behavior) => behaves(field, behavior)) &&
    !values.some(([path]) => path.endsWith(field.name));
  const marked = body && resourceType.fieldsArray.find(isFree);
  if (marked) body[marked.name] = MARK;
  return { request, marked };
}

const camelCase = (name) => name.replace(/_([a-z\d])/g, (_, letter) => letter.toUpperCase());

/** Asks by the name that Create gave, or else by the fields that were sent and returned. */
function getRequest(get, sent, created) {
  const type = get.resolvedRequestType;
  const request = required(type);
  const inRoute = new Map(routeValues(get));
  for (const { name } of type.fieldsArray.filter(
    (field) => inRoute.has(field.name) || field.name in request || field.name === "name",
  )) {
    const isFullName = name === "name" || inRoute.get(name)?.includes("/");
    const own = created[camelCase(name)] ?? (isFullName ? (created.name ?? created.resourceName) : undefined);
    const byEnding = created[/_(id|name)$/.exec(name)?.[1]];
    request[name] = (isFullName ? own : (sent[name] ?? own ?? byEnding)) ?? inRoute.get(name) ?? request[name];
  }
  return request;
}

async function roundTrip(call, create, get) {
  const resourceType = get.resolvedResponseType;
  const { request, marked } = createRequest(create, get, resourceType);
  let created = await call(create, request);
  if (create.resolvedResponseType.fullName === ".google.longrunning.Operation") {
    if (!created.done) throw new Error("The operation is not done");
    const { "@type": type, ...result } = created.response;
    if (!type.endsWith(resourceType.fullName.slice(1))) throw new Error(`The operation holds ${type}`);
    created = result;
  }
  if (create.resolvedResponseType !== resourceType)
    created =
      created[
        camelCase(
          create.resolvedResponseType.fieldsArray.find((field) => field.resolve().resolvedType === resourceType)
            ?.name ?? "",
        )
      ] ?? created;
  const got = await call(get, getRequest(get, request, created));
  if (!isDeepStrictEqual(got, created)) throw new Error("Get gives something other than Create did");
  if (marked && !Object.values(got).includes(MARK)) throw new Error(`${marked.name} was lost`);
}

/** For each pair of CreateX and GetX in one service: `{ method, problem }`, with no problem if the trip was made. */
export async function roundTripsOf(folder, server) {
  const files = apiFiles(folder);
  const pairs = parse(folder, files).flatMap(({ methods, methodsArray }) =>
    methodsArray.flatMap((create) => {
      const get = /^Create[A-Z]/.test(create.name) && methods[create.name.replace("Create", "Get")];
      return get ? [[create.resolve(), get.resolve()]] : [];
    }),
  );
  if (pairs.length === 0) return [];
  const workspace = await server.workspace();
  const pathOf = ({ parent, name }) => `/${parent.fullName.slice(1)}/${name}`;
  async function call(method, request) {
    const { isOk, body } = await callWithJson(server, workspace, pathOf(method), request);
    if (!isOk) throw new Error(`${method.name}: ${body.code}: ${body.message}`);
    return body;
  }
  bodyOf(await workspace.post("/schemas", { files }));
  await workspace.mock({ method: "*", emulate: true });
  const outcomes = [];
  for (const [create, get] of pairs) {
    const problem = await roundTrip(call, create, get).catch((error) => error.message);
    outcomes.push({ method: pathOf(create), problem });
    bodyOf(await workspace.delete("/data"));
  }
  await workspace.delete();
  return outcomes;
}
