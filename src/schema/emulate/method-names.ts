// Reads a method's name as a verb and a noun.
import { splitMethod } from "../descriptors/method-name.js";
import { snakeCase } from "./fields.js";

export type Verb = "create" | "get" | "list" | "update" | "delete";

export interface StandardName {
  readonly verb: Verb;
  /** In snake case. For a list it is as written, which is mostly the plural. */
  readonly noun: string;
}

/** A bare verb takes its noun from the service, as in `UserService/Get`. */
export function readMethodName(method: string): StandardName | undefined {
  const { service, name } = splitMethod(method);
  const [, word, rest] =
    /^(get_all|list_all|create|get|list|update|delete)(?:_(.+))?$/.exec(snakeCase(name).replace(/_by_id$/, "")) ?? [];
  if (!word) return undefined;
  const verb = word.endsWith("_all") ? "list" : (word as Verb);
  if (rest) return { verb, noun: rest };
  const subject = snakeCase(service.slice(service.lastIndexOf(".") + 1));
  return { verb, noun: singularOf(subject.replace(/_(service|svc|api|server|manager|store|repository)(_v\d+)?$/, "")) };
}

const IRREGULAR: readonly [one: string, many: string][] = [
  ["person", "people"],
  ["child", "children"],
  ["shelf", "shelves"],
  ["corpus", "corpora"],
  ["criterion", "criteria"],
  ["analysis", "analyses"],
];

export function pluralOf(noun: string): string {
  const irregular = IRREGULAR.find(([one]) => noun.endsWith(one));
  if (irregular) return noun.slice(0, -irregular[0].length) + irregular[1];
  if (/[^aeiou]y$/.test(noun)) return `${noun.slice(0, -1)}ies`;
  if (/(ss|us|ias|x|z|ch|sh)$/.test(noun)) return `${noun}es`;
  return /(s|data)$/.test(noun) ? noun : `${noun}s`;
}

export function singularOf(noun: string): string {
  const irregular = IRREGULAR.find(([, many]) => noun.endsWith(many));
  if (irregular) return noun.slice(0, -irregular[1].length) + irregular[0];
  if (/(ss|us|is|ias)$/.test(noun)) return noun;
  return noun.replace(/(?<!mov|cook)ies$/, "y").replace(/(?<=ss|tus|ias|x|(?<!ca)ch|sh)es$|s$/, "");
}

/** Whether a list's noun means the resources that `noun` names. */
export function isPluralOf(listed: string, noun: string): boolean {
  const forms = [
    noun,
    pluralOf(noun),
    `${noun}s`,
    `${noun}es`,
    noun.replace(/ex$/, "ices"),
    noun.replace(/fe?$/, "ves"),
  ];
  return forms.includes(listed) || singularOf(listed) === noun;
}
