// The fields of a resource that the server sets, known by their names.
import { createHash } from "node:crypto";
import { type Json, type JsonObject, stringifyJson } from "../../base/json.js";
import { randomUuid, seededRandom } from "../../base/random.js";
import type { EmulatedCall } from "../../engine/protocol/emulation.js";
import { hasBehavior } from "../protojson/google-api.js";
import type { TypeRegistry } from "../protojson/type-registry.js";
import {
  type Field,
  findField,
  holds,
  isInteger,
  isSingle,
  isText,
  type Message,
  setField,
  snakeCase,
  valueIn,
} from "./fields.js";

const CREATED = ["create_time", "created_at", "creation_time", "created_time", "created_on", "created"];
const UPDATED = ["update_time", "updated_at", "updated_time", "updated_on", "modified_at", "updated"];
/** The state of a resource that is ready for use, by the likeliest name first. */
const HEALTHY = ["ACTIVE", "READY", "ENABLED", "AVAILABLE", "SUCCEEDED", "RUNNING", "CREATED"];

export const isTime = (field: Field): boolean =>
  holds(field, "google.protobuf.Timestamp") || isText(field) || isInteger(field);

/** An integer gets seconds. */
export function setTime(message: JsonObject, field: Field | undefined, ms: number): void {
  if (field) setField(message, field, isInteger(field) ? Math.floor(ms / 1000) : new Date(ms).toISOString());
}

export const etagIn = (type: Message): Field | undefined =>
  findField(type, ["etag"], (field) => isSingle(field) && /^(string|bytes)$/.test(field.type));

export class ServerFields {
  readonly created: Field | undefined;
  readonly etag: Field | undefined;
  private readonly updated: Field | undefined;
  private readonly uid: Field | undefined;
  private readonly state: Field | undefined;

  constructor(type: Message, types: TypeRegistry) {
    const isOutput = (field: Field): boolean => isSingle(field) && hasBehavior(types, field, "OUTPUT_ONLY");
    this.created = findField(type, CREATED, isTime);
    this.updated = findField(type, UPDATED, isTime);
    this.etag = etagIn(type);
    this.uid = findField(type, ["uid"], (field) => isText(field) && isOutput(field));
    this.state = findField(
      type,
      ["state", "status"],
      (field) => isOutput(field) && healthyValueOf(field) !== undefined,
    );
  }

  /** It leaves a time that the caller was free to set, and did. */
  setForNew(record: JsonObject, key: string, { nowMs, random }: EmulatedCall): void {
    for (const field of [this.created, this.updated])
      if (valueIn(record, field) === undefined) setTime(record, field, nowMs);
    if (this.uid) setField(record, this.uid, randomUuid(seededRandom(random(), key)));
    if (this.state) setField(record, this.state, healthyValueOf(this.state));
    this.setEtag(record, undefined);
  }

  setForChanged(record: JsonObject, before: JsonObject, { nowMs }: EmulatedCall): void {
    setTime(record, this.updated, nowMs);
    this.setEtag(record, valueIn(before, this.etag));
  }

  /** In base64, which suits both text and bytes. */
  private setEtag(record: JsonObject, earlier: Json | undefined): void {
    if (!this.etag) return;
    setField(
      record,
      this.etag,
      createHash("sha256")
        .update(stringifyJson([earlier ?? null, record]))
        .digest("base64")
        .slice(0, 16),
    );
  }
}

function healthyValueOf({ resolvedType }: Field): string | undefined {
  if (!resolvedType || !("values" in resolvedType)) return undefined;
  const prefixes = ["", `${snakeCase(resolvedType.name).toUpperCase()}_`, "STATE_"];
  return HEALTHY.flatMap((word) => prefixes.map((prefix) => prefix + word)).find((name) =>
    Object.hasOwn(resolvedType.values, name),
  );
}
