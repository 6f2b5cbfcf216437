// A workspace with the REST routes of notes.proto, whose mocks echo the request unless its name says otherwise.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { bodyOf } from "./api.js";
import { repoRoot } from "./process.js";

export const NOTES_PROTO = readFileSync(join(repoRoot, "test/fixtures/notes.proto"), "utf8");

const echo = { response: "{{ request }}", template: true };
const named = (name, reply) => ({ match_conditions: { name }, priority: 1, ...reply });
const text = (content_type, $text) => ({ content_type, data: { $text } });
const streamOf = (...messages) => messages.map((response) => ({ response }));
const authors = streamOf({ name: "Ada", birth_year: 1815 }, { name: "Bob" });

const MOCKS = {
  GetNote: [
    echo,
    ...Array.from({ length: 16 }, (_, i) => named(`code${i + 1}`, { error: { code: i + 1, message: "It failed" } })),
    named("details", {
      error: {
        code: "INVALID_ARGUMENT",
        message: "Bad",
        details: [{ "@type": "google.rpc.BadRequest", field_violations: [{ field: "name" }] }],
      },
    }),
    named("metadata", { match_metadata: { tenant: "a" }, headers: { served: "yes" }, trailers: { cost: "3" } }),
    named("cookie", { match_metadata: { "grpcgateway-cookie": "a=1", authorization: "Bearer t" } }),
    named("hang", { fault: "hang" }),
  ],
  FindNotes: [{ ...echo, headers: { method: "find" } }],
  CreateNote: [echo],
  UpdateNote: [echo],
  MoveNote: [echo],
  DeleteNote: [{}],
  GetContent: [echo],
  GetTags: [echo],
  WatchNotes: [
    { stream: authors },
    named("none", { stream: [] }),
    named("refused", { error: { code: "NOT_FOUND", message: "No such note" } }),
    named("broken", { stream: authors, error: { code: "ABORTED", message: "Cut short" } }),
  ],
  WatchNames: [{ stream: authors }],
  AddAuthors: [{ response: { name: "added" } }],
  Export: [{ response: text("text/csv", "a,b") }],
  ExportAll: [{ stream: streamOf(text("text/csv", "a,b"), text("text/csv", "1,2")) }],
  Attach: [echo],
};

export async function notesWorkspace(server, settings) {
  const workspace = await server.workspace(settings);
  bodyOf(await workspace.post("/schemas", { files: { "notes.proto": NOTES_PROTO } }));
  await workspace.mock(
    Object.entries(MOCKS).flatMap(([name, mocks]) =>
      mocks.map((mock) => ({ method: `/notes.Notes/${name}`, ...mock })),
    ),
  );
  return workspace;
}

/** `line` is as in `GET /v1/notes`. A body that is neither text nor bytes goes as JSON. */
export async function sendRest(baseUrl, line, body, headers = {}) {
  const [method, path] = line.split(" ");
  const isVerbatim = typeof body !== "object" || body instanceof Uint8Array;
  const response = await fetch(baseUrl + path, {
    method,
    body: isVerbatim ? body : JSON.stringify(body),
    headers: { ...(body !== undefined && { "content-type": "application/json" }), ...headers },
  });
  const text = await response.text();
  return {
    status: response.status,
    headers: Object.fromEntries(response.headers),
    text,
    get json() {
      return JSON.parse(text);
    },
  };
}
