import { findNodeAtLocation, type Node, parseTree } from "jsonc-parser";
import { pointerKeys } from "../engine/json.js";
import type { DocumentFormat } from "./document.js";
import { positionAt } from "./text.js";

/** Where a JSON Pointer leads in a document's text, or the nearest place on its way. */
export async function locate(
  text: string,
  format: DocumentFormat,
  pointer: string,
): Promise<{ line: number; column: number }> {
  const keys = pointerKeys(pointer);
  return positionAt(text, format === "json" ? offsetInJson(text, keys) : await offsetInYaml(text, keys));
}

function offsetInJson(text: string, keys: readonly string[]): number {
  let node: Node | undefined = parseTree(text, [], { allowTrailingComma: true });
  let offset = node?.offset ?? 0;
  for (const key of keys) {
    node = findNodeAtLocation(node as Node, [node?.type === "array" ? Number(key) : key]);
    if (!node) break;
    offset = node.parent?.type === "property" ? node.parent.offset : node.offset;
  }
  return offset;
}

async function offsetInYaml(text: string, keys: readonly string[]): Promise<number> {
  const { isMap, isNode, isScalar, isSeq, parseAllDocuments, YAMLSeq } = await import("yaml");
  const roots = parseAllDocuments(text.replace(/\r(?!\n)/g, "\n"))
    .map(({ contents }) => contents)
    .filter((root) => root && !(isScalar(root) && root.value === null));
  // Several documents were read as one list.
  let node: unknown =
    roots.length > 1
      ? Object.assign(new YAMLSeq(), { items: roots.flatMap((root) => (isSeq(root) ? root.items : [root])) })
      : roots[0];
  const startOf = (each: unknown): number | undefined => (isNode(each) ? each.range?.[0] : undefined);
  let offset = startOf(node) ?? 0;
  for (const key of keys) {
    const pair = isMap(node) ? node.items.find((item) => String(item.key) === key) : undefined;
    node = isSeq(node) ? node.items[Number(key)] : pair?.value;
    offset = startOf(pair?.key ?? node) ?? offset;
  }
  return offset;
}
