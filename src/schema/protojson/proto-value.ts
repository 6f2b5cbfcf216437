import { invalid, type StubwireError } from "../../base/errors.js";
import { type Json, pointerKeys } from "../../base/json.js";
import { quote } from "../../base/wording.js";
import type { Shape } from "../../engine/protocol/shape.js";

/** One protobuf type, between ProtoJSON and the objects that protobuf.js encodes. */
export interface ProtoValue extends Shape {
  /** Throws, with the pointer of the part at fault, for a value that does not fit. Undefined for one that is ignored. */
  toWire(json: Json, pointer: string): unknown;
  /** Canonical ProtoJSON, with fields in their `.proto` spelling unless their JSON names are asked for. */
  fromWire(wire: unknown, names?: "json"): Json;
  /** Whether JSON null is one of its values, and does not mean "absent". */
  readonly holdsNull?: boolean;
}

type Conversions = Pick<ProtoValue, "toWire" | "fromWire"> & Partial<ProtoValue>;

/** Completes a type from its two conversions. Unless they say otherwise, it has no fields and no elements. */
export function protoValue(typeName: string, conversions: Conversions): ProtoValue {
  const { toWire, fromWire } = conversions;
  return {
    field(key, pointer) {
      throw invalid(`${typeName} has no field ${quote(key)} in its JSON form`, pointer);
    },
    element(pointer) {
      throw invalid(`${nameAt(pointer)} is ${typeName}, not a list`, pointer);
    },
    literal: (json, pointer) => fromWire(toWire(json, pointer)),
    ...conversions,
  };
}

function nameAt(pointer: string): string {
  return pointerKeys(pointer).findLast((key) => !/^(\d+$|\$)/.test(key)) ?? "The message";
}

export function mismatch(expected: string, json: Json, pointer: string, hint?: string): StubwireError {
  return invalid(`${nameAt(pointer)} must be ${expected}, but is ${quote(json)}${hint ? `; ${hint}` : ""}`, pointer);
}
