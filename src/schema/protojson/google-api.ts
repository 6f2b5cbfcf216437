// The annotations of aip.dev, which say what a resource is called and who sets its fields.
import type protobuf from "protobufjs";
import type { JsonObject } from "../../base/json.js";
import { qualify } from "../descriptors/descriptors.js";
import { splitMethod } from "../descriptors/method-name.js";
import type { TypeRegistry } from "./type-registry.js";
import type { MessageType } from "./well-known.js";

export interface ResourceOption {
  /** Such as `secretmanager.googleapis.com/Secret`. */
  readonly type?: string;
  /** Such as `projects/{project}/secrets/{secret}`. */
  readonly pattern?: readonly string[];
  readonly name_field?: string;
}

export const resourceOf = (types: TypeRegistry, type: protobuf.Type): ResourceOption | undefined =>
  types.options.ofMessage(type)["[google.api.resource]"] as ResourceOption | undefined;

export type Behavior = "REQUIRED" | "OUTPUT_ONLY" | "INPUT_ONLY" | "IMMUTABLE";

export function hasBehavior(types: TypeRegistry, field: protobuf.Field, behavior: Behavior): boolean {
  const behaviors = types.options.ofField(field)["[google.api.field_behavior]"];
  return Array.isArray(behaviors) && behaviors.includes(behavior);
}

export const OPERATION = "google.longrunning.Operation";

/** The types that a method declares for its operation, as far as the schema has them. */
export function operationTypesOf(
  types: TypeRegistry,
  method: string,
): { response: MessageType | undefined; metadata: MessageType | undefined } {
  const info = (types.options.ofMethod(method)["[google.longrunning.operation_info]"] ?? {}) as JsonObject;
  const scope = splitMethod(method).service.split(".").slice(0, -1).join(".");
  const find = (name: unknown): MessageType | undefined =>
    typeof name === "string" ? (types.find(qualify(scope, name)) ?? types.find(name)) : undefined;
  return { response: find(info.response_type), metadata: find(info.metadata_type) };
}
