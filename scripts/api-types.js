// Writes the API's shapes as TypeScript that needs no library, for the SDK and the dashboard.

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { loadSource } from "./load-source.js";

/** @typedef {Record<string, any>} Schema */

/** @type {(schema: Schema) => string} */
const contentOf = ({ description: _, ...schema }) => JSON.stringify(schema);

const { PUBLIC_SHAPES } = await loadSource("src/control/public-shapes.ts");
const names = new Map(Object.entries(PUBLIC_SHAPES).map(([name, schema]) => [contentOf(schema), name]));

/** @type {(schema: Schema, indent: string) => string} */
const commentOf = ({ description }, indent) =>
  description ? `${indent}/** ${description.replaceAll("*/", "*\\/")} */\n` : "";

/**
 * Lists are read-only in what users send, so that constants fit.
 * @type {(schema: Schema, indent: string, isSent: boolean) => string}
 */
function typeOf(schema, indent, isSent) {
  return names.get(contentOf(schema)) ?? spelledOut(schema, indent, isSent);
}

/** @type {typeof typeOf} */
function spelledOut(schema, indent, isSent) {
  if (schema.anyOf) return [...new Set(schema.anyOf.map((each) => typeOf(each, indent, isSent)))].join(" | ");
  if ("const" in schema) return JSON.stringify(schema.const);
  if (schema.type === "object") return objectOf(schema, indent);
  if (schema.type !== "array") return schema.type === "integer" ? "number" : (schema.type ?? "unknown");
  const item = typeOf(schema.items, indent, isSent);
  return `${isSent ? "readonly " : ""}${schema.items.anyOf ? `(${item})` : item}[]`;
}

/** @type {(schema: Schema, indent: string) => string} */
function objectOf({ properties = {}, required = [], patternProperties, additionalProperties }, indent) {
  if (patternProperties) return `Record<string, ${typeOf(Object.values(patternProperties)[0], indent, false)}>`;
  const inner = `${indent}  `;
  const members = Object.entries(properties).map(([key, member]) => {
    // Only what users send refuses unknown keys.
    const type = typeOf(member, inner, additionalProperties === false && !member.readOnly);
    return `${commentOf(member, inner)}${inner}${key}${required.includes(key) ? "" : "?"}: ${type};\n`;
  });
  return members.length > 0 ? `{\n${members.join("")}${indent}}` : "object";
}

const declarations = Object.entries(PUBLIC_SHAPES).map(([name, schema]) => {
  const type = spelledOut(schema, "", false);
  return `${commentOf(schema, "")}export ${schema.properties ? `interface ${name} ${type}` : `type ${name} = ${type};`}\n`;
});

writeFileSync(
  join(import.meta.dirname, "../src/sdk/api.generated.ts"),
  ["// Written from the definitions that control/public-shapes.ts lists. Change those.\n", ...declarations].join("\n"),
);
