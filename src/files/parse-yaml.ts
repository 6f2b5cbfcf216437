import { parseAllDocuments, visit, type YAMLError } from "yaml";
import { messageOf, StubwireError } from "../engine/errors.js";
import { type Json, type JsonObject, mapValues } from "../engine/json.js";
import { type ParseOptions, tooDeep } from "./parse-json.js";
import { TextError } from "./text.js";

/** YAML 1.2 as the JSON it stands for. Several documents make one list. */
export function parseYaml(source: string, options: ParseOptions): Json {
  const text = source.replace(/\r(?!\n)/g, "\n");
  const documents = parseAllDocuments(text, { intAsBigInt: true, merge: true, stringKeys: true, prettyErrors: false });
  const values = documents.map((document) => {
    const [problem] = [...document.errors, ...document.warnings];
    if (problem) throw new TextError(`Invalid YAML: ${explain(problem, text)}`, text, problem.pos[0]);
    visit(document, {
      Scalar(_key, { value, source = "", range }) {
        // A leading zero marks a code, such as a postcode, that a number would change.
        const hasLeadingZero = typeof value === "bigint" && /^[+-]?0\d/.test(source);
        const isMisread = hasLeadingZero || (typeof value === "number" && !Number.isFinite(value));
        if (isMisread) throw new TextError(`${source} is not a JSON number; quote it`, text, range?.[0] ?? 0);
      },
    });
    try {
      return toJson(document.toJS({ maxAliasCount: 10_000 }), 1, options);
    } catch (error) {
      throw new StubwireError("invalid_body", `Invalid YAML: ${messageOf(error)}`);
    }
  });
  const present = values.filter((value) => value !== null);
  return present.length > 1 ? present.flat() : (present[0] ?? null);
}

function explain({ code, message, pos: [start] }: YAMLError, text: string): string {
  if (code !== "NON_STRING_KEY") return message;
  return text.startsWith("{{", start - 1)
    ? 'a template needs quotes around it, as in "{{ request.id }}"'
    : "a key must be text";
}

function toJson(value: unknown, depth: number, options: ParseOptions): Json {
  if (typeof value === "bigint") return Number.isSafeInteger(Number(value)) ? Number(value) : value;
  if (typeof value === "string" && !value.isWellFormed()) throw new Error("a string holds half of a surrogate pair");
  if (typeof value !== "object" || value === null) return value as Json;
  const problem = tooDeep(depth, options);
  if (problem) throw new Error(problem);
  if (Array.isArray(value)) return value.map((item) => toJson(item, depth + 1, options));
  if (Object.getPrototypeOf(value) !== Object.prototype) throw new Error("a tagged value has no JSON form");
  return mapValues(value as JsonObject, (member, key) => {
    toJson(key, depth, options);
    return toJson(member, depth + 1, options);
  });
}
