// GripMock goes through the lines of a YAML file before it parses them. This does the same, and keeps each in its place.
import { fixedText, RUN_ONCE } from "./templates/templates.js";

/** Indentation, the dashes of list items, and a key. */
const LEAD = /^([ \t-]*)(?:(?:[\w.@/-]+|"[^"]*"|'[^']*'): +)?/;
/** Quoted, a comment, a flow collection or an anchor. */
const NOT_PLAIN = /^(?:["'#[&*]|\{(?!\{))/;
/** A line that needs a call, or a method, waits for the call. */
const NEEDS_CALL =
  /\{\{[^}]*(?:\.(?:Request|Headers|MessageIndex|State|Timestamp|StubID|Attempt|MaxAttempts|TotalAttempts)|\bfaker\b)/;
/** A longer line is only quoted, which keeps the patterns quick. */
const MAX_LINE_LENGTH = 4000;

export function prepareYamlTemplates(yaml: string): string {
  /** Lines indented further than this are the text of a block scalar. */
  let blockIndent = Number.POSITIVE_INFINITY;
  return yaml.replace(/^.+$/gm, (written) => {
    const indent = written.search(/\S/);
    if (indent < 0) return written;
    const line = written.length <= MAX_LINE_LENGTH ? markRunOnce(written) : written;
    const isShort = line.length <= MAX_LINE_LENGTH;
    if (indent > blockIndent) return isShort ? (filledIn(line) ?? quoteActions(line)) : line;
    const [lead = "", margin = ""] = LEAD.exec(line) ?? [];
    const value = line.slice(lead.length);
    const parentIndent = lead === margin ? indent : margin.length;
    blockIndent = /^[|>]/.test(value) ? parentIndent : Number.POSITIVE_INFINITY;
    const [start, firstComment] = [value.indexOf("{{"), value.search(/(^| )#/)];
    const isPlain = lead.trim() !== "" && !NOT_PLAIN.test(value);
    if (start < 0 || firstComment === 0 || (isPlain && firstComment > 0 && firstComment < start)) return line;
    const filled = isShort ? filledIn(line) : undefined;
    if (filled !== undefined) return filled;
    if (!isPlain) return isShort ? quoteActions(line) : line;
    // Quoted whole, since an action may hold what would end a plain value.
    const comment = value.indexOf(" #", value.lastIndexOf("}}"));
    const text = value.slice(0, comment < 0 ? undefined : comment).trimEnd();
    return lead + JSON.stringify(isShort && start > 0 ? quoteActions(text) : text);
  });
}

/** GripMock draws such a value as it reads the file. The mark lets the translation, which cannot, say so. */
function markRunOnce(line: string): string {
  const [, before, action = ""] = /^(.*?\{\{(?:- )?)(.*?\}\})/.exec(line) ?? [];
  const isRunOnce = /^[^.]*\b(uuid|now|jitter)\b(?!\s*\)?\.)/.test(action) && !NEEDS_CALL.test(line);
  return isRunOnce ? before + RUN_ONCE + line.slice(before?.length) : line;
}

const standsForValue = (before: string): boolean => /[:-]$/.test(before.trimEnd());

/** The first action of a line is run at once if it can be, also in a rule. It may give a number, or JSON. */
function filledIn(line: string): string | undefined {
  const [start, end] = [line.indexOf("{{"), line.indexOf("}}") + 2];
  const text = start >= 0 && end > start && !NEEDS_CALL.test(line) ? fixedText(line.slice(start, end)) : undefined;
  if (text === undefined || text.includes("\n")) return undefined;
  const [before, after] = [line.slice(0, start), line.slice(end)];
  const isQuoted = standsForValue(before) && !isInQuotes(before) && !/^[-{[]|\./.test(text);
  return before + (isQuoted ? JSON.stringify(text) : text) + after;
}

/** An action after a colon or a dash gets quotes, even where YAML then takes them as text. */
function quoteActions(line: string): string {
  return line.replace(/\{\{.*?\}\}/g, (action, start: number) => {
    const before = line.slice(0, start);
    if (!standsForValue(before) || isInQuotes(before)) return action;
    return action.includes('"') ? `'${action}'` : `"${action}"`;
  });
}

function isInQuotes(before: string): boolean {
  const unescaped = before.replace(/\\./g, "");
  return ['"', "'"].some((mark) => unescaped.split(mark).length % 2 === 0);
}
