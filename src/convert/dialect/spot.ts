import { invalid } from "../../base/errors.js";
import { type Json, pointerTo } from "../../base/json.js";
import { quote } from "../../base/wording.js";
import type { MethodCodec } from "../../engine/protocol/codec.js";
import type { Shape } from "../../engine/protocol/shape.js";
import { celMember } from "./cel.js";

/** A place in a request, as a stub names it. Going where the schema has nothing throws, at the stub's key. */
export class Spot {
  constructor(
    /** Undefined where nothing says what is there. */
    readonly shape: Shape | undefined,
    readonly pointer: string,
    /** The CEL for the value; null where no one expression can stand for the condition. */
    readonly cel: string | null = null,
    /** Whether the stub names it inside a string, into which no pointer leads. */
    private readonly isInText = false,
    /** For a field: its name in a decoded message, and the CEL for whether it is set. */
    readonly member?: { readonly name: string; readonly isSet: string },
  ) {}

  /** An expression sees only the last message of a client stream, so it cannot stand for a condition on any other. */
  static request({ kind, requestShape }: MethodCodec, pointer: string): Spot {
    return new Spot(requestShape, pointer, kind === "client_stream" ? null : "request");
  }

  get isMessage(): boolean {
    return this.shape?.fieldsWithZero !== undefined;
  }

  get isList(): boolean {
    return Array.isArray(this.shape?.zero);
  }

  /** Not so a 64-bit integer, which is text. */
  get isJsonNumber(): boolean {
    const scalar = this.shape?.scalar;
    return scalar === "number" || (scalar === "integer" && typeof this.literal(0) === "number");
  }

  /** The same value, as another part of the stub names it. */
  under(...keys: (string | number)[]): Spot {
    return new Spot(this.shape, this.pointerTo(...keys), this.cel, this.isInText, this.member);
  }

  /** Inside an alternative, a negation or a stream. */
  withoutCel(): Spot {
    return new Spot(this.shape, this.pointer, null, this.isInText);
  }

  /** The same value, under another name in CEL. */
  called(cel: string): Spot {
    return new Spot(this.shape, this.pointer, cel, this.isInText);
  }

  inText(): Spot {
    return new Spot(this.shape, this.pointer, this.cel, true, this.member);
  }

  field(key: string): Spot {
    const pointer = this.pointerTo(key);
    if (key.startsWith("$")) throw invalid(`The key ${quote(key)} would be read as an operator`, pointer);
    // An Any's fields depend on their siblings, and are checked with the whole mock.
    const field = this.shape?.isAny ? undefined : this.shape?.field(key, pointer, {});
    const name = field?.name ?? key;
    const { value, isSet } = celMember(this.cel ?? "", name, this.isMessage);
    return new Spot(field?.shape, pointer, this.cel && value, this.isInText, { name, isSet });
  }

  element(index: number): Spot {
    const cel = this.cel && `${this.cel}[${index}]`;
    return new Spot(this.shape?.element(this.pointer), this.pointerTo(index), cel, this.isInText);
  }

  /** A value in the form that a decoded request has. */
  literal(value: Json): Json | undefined {
    return this.shape ? this.shape.literal(value, this.pointer) : value;
  }

  private pointerTo(...keys: (string | number)[]): string {
    return this.isInText ? this.pointer : keys.reduce<string>(pointerTo, this.pointer);
  }
}
