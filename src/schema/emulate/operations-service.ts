// google.longrunning.Operations, over the operations that emulated methods have stored.
import type { Json, JsonObject } from "../../base/json.js";
import type { EmulatedCall, Emulator } from "../../engine/protocol/emulation.js";
import type { TypeRegistry } from "../protojson/type-registry.js";
import type { MessageType } from "../protojson/well-known.js";
import { type Field, findField, type Message } from "./fields.js";
import { usableKey } from "./keys.js";
import { OPERATIONS } from "./operation.js";
import { refusingOthers } from "./other-fields.js";
import { Paging } from "./paging.js";
import { answeringRefusals, badArgument, type Handler, Refusal } from "./refusal.js";
import { quoteKey } from "./resource.js";

export const OPERATIONS_SERVICE = "google.longrunning.Operations";

const nameIn = (request: Json): string => String((request as JsonObject).name ?? "");

async function find({ data, request }: EmulatedCall): Promise<JsonObject> {
  const name = nameIn(request);
  if (name === "") throw badArgument("name is required");
  const operation = await data.get(OPERATIONS, name);
  if (operation === undefined) throw new Refusal("NOT_FOUND", `Operation ${quoteKey(name)} was not found`);
  return { name, ...(operation as JsonObject) };
}

const get: Handler = async (call) => ({ reply: { response: await find(call) } });

/** They are done already, so there is nothing to stop. */
const cancel: Handler = async (call) => {
  await find(call);
  return { reply: { response: {} } };
};

const remove: Handler = async (call) => {
  await find(call);
  call.data.delete(OPERATIONS, nameIn(call.request));
  return { reply: { response: {} } };
};

function lister(types: TypeRegistry): Handler {
  const typeOf = (role: string): Message =>
    (types.find(`google.longrunning.ListOperations${role}`) as MessageType).type;
  const paging = new Paging(typeOf("Request"), typeOf("Response"));
  const refuseOthers = refusingOthers(typeOf("Request"), [
    ...paging.fields,
    findField(typeOf("Request"), ["name"]) as Field,
  ]);
  return async ({ data, request }) => {
    refuseOthers(request);
    const name = nameIn(request);
    const prefix = name === "" ? "" : `${usableKey(name)}/`;
    const { page, response } = await paging.read(data, { collection: OPERATIONS, prefix }, request);
    const operations = page.map(({ key, value }) => ({ name: key, ...(value as JsonObject) }));
    return { reply: { response: { ...response, operations } } };
  };
}

/** By the method's own name. */
export function operationsEmulator(name: string, types: TypeRegistry): Emulator | undefined {
  const action = name.replace(/Operations?$/, "").toLowerCase();
  const handle =
    action === "list" ? lister(types) : new Map(Object.entries({ get, wait: get, cancel, delete: remove })).get(action);
  return handle && { collection: OPERATIONS, key: "{name}", isCompanion: true, run: answeringRefusals(handle) };
}
