// What the stubs of GripMock 3 say together. They have not been checked yet.
import { isJsonObject, type Json } from "../../base/json.js";
import { type CallKind, streamsRequests, streamsResponses } from "../../engine/protocol/call-kind.js";
import { isTemplate } from "./templates/syntax.js";

/** GripMock takes a key in any case. */
const at = (value: Json | undefined, name: string): Json | undefined =>
  isJsonObject(value) ? Object.entries(value).find(([key]) => key.toLowerCase() === name)?.[1] : undefined;

function idOf(value: Json | undefined): string[] {
  const id = at(value, "id");
  return typeof id === "string" ? [id.toLowerCase()] : [];
}

/** With those of the stubs that they add. */
function effectsIn(stub: Json | undefined): Json[] {
  const effects = at(stub, "effects");
  return Array.isArray(effects) ? effects.flatMap((effect) => [effect, ...effectsIn(at(effect, "stub"))]) : [];
}

/** Ids, of which a template can be any. */
function including(ids: readonly string[]): (id: string) => boolean {
  const [fixed, hasTemplate] = [new Set(ids), ids.some(isTemplate)];
  return (id) => hasTemplate || fixed.has(id.toLowerCase());
}

export interface Survey {
  /** By `service/method`, as the stubs spell it. Without a schema, one stub can show that its method streams. */
  readonly kinds: ReadonlyMap<string, CallKind>;
  /** For each id, in lower case, the place of the last stub that has it. */
  readonly lastWithId: ReadonlyMap<string, number>;
  isKnownId(id: string): boolean;
  /** Whether an effect can replace or delete the stub with this id. */
  isTarget(id: string): boolean;
}

export function survey(stubs: readonly Json[]): Survey {
  const effects = stubs.flatMap(effectsIn);
  const upserted = effects.flatMap((effect) => [at(effect, "stub") ?? null]);
  const all = [...stubs, ...upserted];
  return {
    kinds: impliedKinds(all),
    lastWithId: new Map(stubs.flatMap((stub, index) => idOf(stub).map((id) => [id, index] as const))),
    isKnownId: including(all.flatMap(idOf)),
    isTarget: including([...effects, ...upserted].flatMap(idOf)),
  };
}

function impliedKinds(stubs: readonly Json[]): Map<string, CallKind> {
  const kinds = new Map<string, CallKind>();
  for (const stub of stubs) {
    const [service, method, inputs] = ["service", "method", "inputs"].map((name) => at(stub, name));
    if (typeof service !== "string" || typeof method !== "string") continue;
    const spelling = `${service}/${method}`;
    const known = kinds.get(spelling) ?? "unary";
    const takesMany = streamsRequests(known) || (Array.isArray(inputs) && inputs.length > 0);
    const givesMany = streamsResponses(known) || Array.isArray(at(at(stub, "output"), "stream"));
    if (takesMany) kinds.set(spelling, givesMany ? "bidi_stream" : "client_stream");
    else if (givesMany) kinds.set(spelling, "server_stream");
  }
  return kinds;
}
