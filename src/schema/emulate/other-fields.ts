// What emulation does about the fields of a request that it has no use for.
import { type Json, jsonEquals } from "../../base/json.js";
import { type Field, fieldsOf, type Message, nameOf, valueIn } from "./fields.js";
import { Refusal } from "./refusal.js";

/** These cannot change which records an answer has, or what they show. */
const HARMLESS =
  /^(view|read_mask|field_mask|show_deleted|include_deleted|return_partial_success|language_code|(request|trace|correlation)_id|(request_)?(header|context|ctx|metadata|meta)|auth|(auth_|access_)token|(\w+_)?password)$/;

const EMPTY: readonly (Json | undefined)[] = [undefined, "", {}];

/** Gives a check that throws for a message which sets any field but the `known` ones. */
export function refusingOthers(type: Message, known: readonly (Field | undefined)[]): (json: Json | undefined) => void {
  const others = fieldsOf(type).filter((field) => !known.includes(field) && !HARMLESS.test(nameOf(field)));
  return (json) => {
    const field = others.find((each) => !EMPTY.some((empty) => jsonEquals(valueIn(json, each), empty)));
    if (field)
      throw new Refusal(
        "UNIMPLEMENTED",
        `Emulation does not implement ${field.protoName}; leave it out, or answer this call with a mock`,
      );
  };
}
