import type protobuf from "protobufjs";
import { Budget } from "../../base/budget.js";
import { setOwn } from "../../base/json.js";
import type { Limits } from "../../base/limits.js";
import { seededRandom } from "../../base/random.js";
import { mapInSlices } from "../../base/scheduling.js";
import type { TimeShare } from "../../base/time-share.js";
import type { ProtoFile } from "../descriptors/descriptors.js";
import type { DeclaredMethod } from "../descriptors/file-pool.js";
import type { ProtoSchema } from "../proto-schema.js";
import { isEnum, jsonKeyOf } from "../protojson/fields.js";
import { jsonNameOf, SAFE_PREFIX } from "../protojson/root.js";
import type { TypeRegistry } from "../protojson/type-registry.js";
import type { MessageType } from "../protojson/well-known.js";
import { kindOf } from "../typed-codec.js";
import { commentsIn } from "./comments.js";
import type { FieldView, MethodDetails, TypeView } from "./method-details.js";

type Declared = protobuf.Type | protobuf.Enum;
type Comments = ReadonlyMap<string, string>;

/** Fields and enum values, in all the types of one answer. */
const MAX_MEMBERS = 20_000;

const nameOf = ({ fullName }: protobuf.ReflectionObject): string => fullName.slice(1);

export async function describeMethod(
  schema: ProtoSchema,
  method: string,
  declared: DeclaredMethod,
  limits: Limits,
  timeShare: TimeShare,
): Promise<Omit<MethodDetails, "routes">> {
  const registry = schema.types();
  const [request, response] = [declared.inputType, declared.outputType].map((name) => registry.find(name)) as [
    MessageType,
    MessageType,
  ];
  const { reached, isCut } = typesReached([request.type, response.type], registry);
  const byFile = new Map<ProtoFile | undefined, Comments>([[undefined, new Map()]]);
  const fileOf = (type: Declared): ProtoFile | undefined => schema.pool.fileWithSymbol(nameOf(type));
  for (const file of [declared.file, ...reached.map(fileOf)])
    if (file && !byFile.has(file)) byFile.set(file, await commentsIn(file));
  const types: MethodDetails["types"] = {};
  await mapInSlices(reached, (type) => setOwn(types, nameOf(type), viewOf(type, registry, byFile.get(fileOf(type)))));

  function message({ name, type }: MessageType): MethodDetails["request"] {
    const { comment, fields = [] } = Object.hasOwn(types, name) ? (types[name] as TypeView) : {};
    const generation = { random: seededRandom("example", name), request: undefined, budget: new Budget(limits) };
    return { type: name, comment, fields, example: schema.example(method, type, generation) };
  }

  return {
    method,
    kind: kindOf(declared),
    comment: byFile.get(declared.file)?.get(method.slice(1).replace("/", ".")),
    request: await timeShare.run(() => message(request)),
    response: await timeShare.run(() => message(response)),
    types,
    truncated: isCut || undefined,
  };
}

/** Nearest first. */
function typesReached(roots: readonly Declared[], registry: TypeRegistry): { reached: Declared[]; isCut: boolean } {
  const queue = new Set(roots);
  const reached: Declared[] = [];
  let members = 0;
  for (const type of queue) {
    if (!isEnum(type) && registry.messageType(type).isWellKnown) continue;
    if (members > MAX_MEMBERS && !roots.includes(type)) return { reached, isCut: true };
    reached.push(type);
    members += isEnum(type) ? Object.keys(type.values).length : type.fieldsArray.length;
    if (!isEnum(type)) for (const { resolvedType } of type.fieldsArray) if (resolvedType) queue.add(resolvedType);
  }
  return { reached, isCut: false };
}

function viewOf(type: Declared, registry: TypeRegistry, comments: Comments | undefined): TypeView {
  const commentOn = (member: string): string | undefined => comments?.get(`${nameOf(type)}.${member}`);
  const comment = comments?.get(nameOf(type));
  if (isEnum(type)) {
    const values = Object.entries(type.values).map(([name, number]) => ({ name, number, comment: commentOn(name) }));
    return { comment, values };
  }
  return { comment, fields: type.fieldsArray.map((field) => fieldView(field, registry, commentOn(field.protoName))) };
}

function fieldView(field: protobuf.Field, registry: TypeRegistry, comment: string | undefined): FieldView {
  const options = registry.options.ofField(field);
  const behaviours = (options["[google.api.field_behavior]"] ?? []) as string[];
  return {
    name: jsonKeyOf(field),
    type: field.resolvedType ? nameOf(field.resolvedType) : field.type,
    comment,
    json_name: field.declaringField ? jsonKeyOf(field) : jsonNameOf(field),
    repeated: field.repeated || undefined,
    map_key: field.map ? (field as unknown as protobuf.MapField).keyType : undefined,
    oneof: field.options?.proto3_optional ? undefined : field.partOf?.name.replace(SAFE_PREFIX, ""),
    required: field.required || behaviours.includes("REQUIRED") || undefined,
    deprecated: options.deprecated === true || undefined,
  };
}
