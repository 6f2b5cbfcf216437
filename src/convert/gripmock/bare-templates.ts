/** Indentation, the dashes of list items, and a key. */
const LEAD = /^([ \t-]*)(?:[\w.-]+: +)?/;
/** Quoted, a comment, a flow collection or an anchor. */
const NOT_PLAIN = /^(?:["'#[&*]|\{(?!\{))/;

/** GripMock takes a template in YAML without quotes around it. This adds them, and keeps every line in its place. */
export function quoteBareTemplates(yaml: string): string {
  /** Lines indented further than this are the text of a block scalar. */
  let blockIndent = Number.POSITIVE_INFINITY;
  return yaml.replace(/^.+$/gm, (line) => {
    const indent = line.search(/\S/);
    if (indent < 0 || indent > blockIndent) return line;
    const [lead = "", margin = ""] = LEAD.exec(line) ?? [];
    const value = line.slice(lead.length);
    const parentIndent = lead === margin ? indent : margin.length;
    blockIndent = /^[|>]/.test(value) ? parentIndent : Number.POSITIVE_INFINITY;
    if (lead.trim() === "" || NOT_PLAIN.test(value)) return line;
    const [start, firstComment] = [value.indexOf("{{"), value.indexOf(" #")];
    if (start < 0 || (firstComment >= 0 && firstComment < start)) return line;
    const comment = value.indexOf(" #", value.lastIndexOf("}}"));
    return lead + JSON.stringify(value.slice(0, comment < 0 ? undefined : comment).trimEnd());
  });
}
