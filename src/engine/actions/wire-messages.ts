import { type Static, Type } from "@sinclair/typebox";
import { messageOf, StubwireError } from "../../base/errors.js";
import { quote } from "../../base/wording.js";
import type { LogReading } from "../log/call-log.js";
import { loggedRequests } from "../log/logged-requests.js";
import { forwarding } from "../protocol/codec.js";
import type { Workspace } from "../workspaces/workspace.js";
import type { Engine } from "./engine.js";

export const WireMessages = Type.Object({
  messages: Type.Array(Type.String(), { description: "Each in protobuf, as base64. The newest is first." }),
  incomplete: Type.Optional(Type.String({ description: "Why the list may lack some." })),
});
export type WireMessages = Static<typeof WireMessages>;

/** The requests that a method was sent, for generated code to parse: JSON text of {@link WireMessages}, in pieces. */
export async function wireMessages(engine: Engine, workspaceId: string, given: string): Promise<AsyncIterable<string>> {
  const workspace = await engine.workspaces.get(workspaceId);
  const { catalog } = workspace;
  const method = catalog.resolve(given, "");
  catalog.checkDeclared(method, "");
  if (!catalog.declares(method)) throw new StubwireError("not_found", `No schema declares ${quote(method)}`);
  return piecesOf(await engine.log.read(workspace.id, { methods: [method] }), method, workspace, engine);
}

async function* piecesOf(
  { entries, hasGap, dropped }: LogReading,
  method: string,
  { catalog, timeShare }: Workspace,
  { limits }: Engine,
): AsyncIterable<string> {
  const codec = catalog.codec(method);
  let incomplete = hasGap ? "A server has crashed or does not answer, so calls may be missing" : undefined;
  let separator = "";
  yield '{"messages":[';
  for await (const stored of entries) {
    const entry = await stored.parse();
    const { requests, isCut, isMalformed } = await timeShare.run(() => loggedRequests(entry, codec, limits));
    if (isCut) incomplete = "The log has only a part of a large message or a long stream (--max-logged-message-bytes)";
    if (isMalformed) incomplete = "A request was not a valid message";
    for (const request of requests.reverse()) {
      try {
        const bytes = await timeShare.run(() => forwarding(codec).writeRequest(request));
        yield `${separator}"${Buffer.from(bytes).toString("base64")}"`;
        separator = ",";
      } catch (error) {
        if (!(error instanceof StubwireError)) throw error;
        incomplete = `A request does not fit the schema as it is now: ${messageOf(error)}`;
      }
    }
  }
  if ((await dropped()) > 0) incomplete = "The log has dropped its oldest calls (--max-log-calls, --max-log-bytes)";
  yield incomplete ? `],"incomplete":${JSON.stringify(incomplete)}}` : "]}";
}
