import { findNodeAtLocation, type Node, parseTree } from "jsonc-parser";
import { pointerKeys } from "../base/json.js";
import type { DocumentFormat } from "./document.js";

/** Where a JSON Pointer leads in a document's text, or the nearest place on its way. */
export type Locate = (pointer: string) => { line: number; column: number };

type FindOffset = (keys: readonly string[]) => number;

/** Parses the text once, however many places are asked for. */
export async function locatorFor(text: string, format: DocumentFormat): Promise<Locate> {
  const offsetOf = format === "json" ? offsetsInJson(text) : await offsetsInYaml(text);
  const lineStarts = [0, ...Array.from(text.matchAll(/\r\n|\r|\n/g), (end) => end.index + end[0].length)];
  return (pointer) => {
    const offset = offsetOf(pointerKeys(pointer));
    const index = lineStarts.findLastIndex((start) => start <= offset);
    return { line: index + 1, column: offset - (lineStarts[index] as number) + 1 };
  };
}

function offsetsInJson(text: string): FindOffset {
  const root = parseTree(text, [], { allowTrailingComma: true });
  return (keys) => {
    let node = root;
    let offset = node?.offset ?? 0;
    for (const key of keys) {
      node = findNodeAtLocation(node as Node, [node?.type === "array" ? Number(key) : key]);
      if (!node) break;
      offset = node.parent?.type === "property" ? node.parent.offset : node.offset;
    }
    return offset;
  };
}

async function offsetsInYaml(text: string): Promise<FindOffset> {
  const { isMap, isNode, isScalar, isSeq, parseAllDocuments, YAMLSeq } = await import("yaml");
  const roots = parseAllDocuments(text.replace(/\r(?!\n)/g, "\n"), { stringKeys: true })
    .map(({ contents }) => contents)
    .filter((root) => root && !(isScalar(root) && root.value === null));
  // Several documents were read as one list.
  const root: unknown =
    roots.length > 1
      ? Object.assign(new YAMLSeq(), { items: roots.flatMap((each) => (isSeq(each) ? each.items : [each])) })
      : roots[0];
  const startOf = (each: unknown): number | undefined => (isNode(each) ? each.range?.[0] : undefined);
  return (keys) => {
    let node = root;
    let offset = startOf(node) ?? 0;
    for (const key of keys) {
      const pair = isMap(node) ? node.items.find((item) => String(item.key) === key) : undefined;
      node = isSeq(node) ? node.items[Number(key)] : pair?.value;
      offset = startOf(pair?.key ?? node) ?? offset;
    }
    return offset;
  };
}
