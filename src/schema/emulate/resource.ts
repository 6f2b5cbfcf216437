// One kind of thing that a service stores, and its records.
import type { Budget } from "../../base/budget.js";
import { invalid, StubwireError } from "../../base/errors.js";
import { isJsonObject, type Json, type JsonObject } from "../../base/json.js";
import { quote, shorten } from "../../base/wording.js";
import type { DataDraft } from "../../engine/data/draft.js";
import type { Shape } from "../../engine/protocol/shape.js";
import type { TypeRegistry } from "../protojson/type-registry.js";
import type { MessageType } from "../protojson/well-known.js";
import { without } from "./behaviors.js";
import { type Field, type Message, payForMessage, textOf } from "./fields.js";
import type { Keys } from "./keys.js";
import type { Verb } from "./method-names.js";
import { badArgument, Refusal } from "./refusal.js";
import { ServerFields } from "./server-fields.js";

/** A record is checked, stripped and encoded. */
const STEPS_PER_FIELD = 10;

export class Resource {
  readonly serverFields: ServerFields;
  private readonly value: Shape;
  private readonly writeKey: (message: JsonObject, key: string) => void;

  constructor(
    readonly type: Message,
    readonly noun: string,
    readonly collection: string,
    readonly keys: Keys,
    /** Those that it has a method for. */
    readonly verbs: ReadonlySet<Verb>,
    readonly types: TypeRegistry,
  ) {
    this.serverFields = new ServerFields(type, types);
    this.value = (types.find(type.fullName) as MessageType).value;
    this.writeKey = keys.writer(type);
  }

  /** For use inside `data.evaluate`. A singleton that nothing creates is always there. */
  peek(data: DataDraft, key: string): JsonObject | undefined {
    const isImplied = !this.verbs.has("create") && this.keys.isSingleton(key);
    const stored = data.peek(this.collection, key);
    return stored === undefined && !isImplied
      ? undefined
      : this.read(key, stored === undefined ? {} : stored, data.budget);
  }

  /** A seeded record may spell its fields either way, and leave out its key. */
  read(key: string, stored: Json, budget: Budget): JsonObject {
    payForMessage(stored, this.type, STEPS_PER_FIELD, budget);
    try {
      const record = this.canonical(stored);
      const keyed = { ...record };
      this.writeKey(keyed, key);
      const odd = this.keys.fields.filter((field) => textOf(record, field) !== textOf(keyed, field));
      const wrong = odd.find((field) => textOf(record, field) !== "");
      if (wrong) throw invalid(`its ${wrong.protoName} is ${quoteKey(textOf(record, wrong))}, which is not its key`);
      return odd.length === 0 ? record : this.canonical(keyed);
    } catch (error) {
      if (!(error instanceof StubwireError)) throw error;
      const place = error.pointer ? ` at ${error.pointer}` : "";
      throw new Refusal(
        "INTERNAL",
        `The record ${quoteKey(key)} in ${this.collection} is no ${this.type.name}${place}: ${error.message}`,
      );
    }
  }

  /** The record as it is to be stored, with its key in it. */
  withKey(record: JsonObject, key: string): JsonObject {
    const copy = { ...record };
    this.writeKey(copy, key);
    try {
      return this.canonical(copy);
    } catch (error) {
      throw error instanceof StubwireError ? badArgument(error.message) : error;
    }
  }

  /** What a field that a record lacks reads as. */
  zeroOf({ protoName }: Field): Json | undefined {
    const { zero, unset } = this.value.field(protoName, "", {}).shape;
    return zero ?? unset;
  }

  /** As a caller sees it. */
  show(record: JsonObject): JsonObject {
    return without("INPUT_ONLY", record, this.type, this.types);
  }

  notFound(key: string): Refusal {
    this.keys.checkPossible(key);
    return new Refusal("NOT_FOUND", `${this.type.name} ${quoteKey(key)} was not found`);
  }

  alreadyExists(key: string): Refusal {
    return new Refusal("ALREADY_EXISTS", `${this.type.name} ${quoteKey(key)} already exists`);
  }

  /** A caller that sends no etag asks for no check. */
  checkEtag(record: JsonObject, given: string): void {
    const current = textOf(record, this.serverFields.etag);
    if (given === "" || current === "" || given === current) return;
    throw new Refusal("ABORTED", `The etag ${quote(given)} is out of date; get the ${this.type.name} again`);
  }

  private canonical(json: Json): JsonObject {
    const record = this.value.literal(json, "");
    return isJsonObject(record) ? record : {};
  }
}

/** A resource's name is often longer than `quote` shows, and its end says most. */
export const quoteKey = (key: string): string => JSON.stringify(shorten(key, 300));
