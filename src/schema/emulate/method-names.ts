// Reads a method's name as a verb and a noun.
import { getOwn } from "../../base/json.js";
import { splitMethod } from "../descriptors/method-name.js";
import { snakeCase } from "./fields.js";

export type Verb = "create" | "get" | "list" | "update" | "delete";

export interface StandardName {
  readonly verb: Verb;
  /** In snake case. For a list it is as written, which is mostly the plural. */
  readonly noun: string;
  /** Set if its verb is not one of the five, but may mean one. */
  readonly isDoubtful: boolean;
}

/** These are taken for a standard verb only beside one, since `AddMember` may mean anything. */
const OTHER_WORDS: Record<string, Verb> = {
  add: "create",
  insert: "create",
  read: "get",
  fetch: "get",
  edit: "update",
  remove: "delete",
};

/** A bare verb takes its noun from the service, as in `UserService/Get`. */
export function readMethodName(method: string): StandardName | undefined {
  const { service, name } = splitMethod(method);
  const [, word = "", all, rest] = /^([a-z]+)(_all)?(?:_(.+))?$/.exec(snakeCase(name).replace(/_by_id$/, "")) ?? [];
  const standIn = getOwn(OTHER_WORDS, word);
  const verb = standIn ?? (/^(create|get|list|update|delete)$/.test(word) ? (word as Verb) : undefined);
  if (!verb || (all && verb !== "get" && verb !== "list")) return undefined;
  const subject = snakeCase(service.slice(service.lastIndexOf(".") + 1));
  const noun = rest ?? singularOf(subject.replace(/_(service|svc|api|server|manager|store|repository)(_v\d+)?$/, ""));
  return { verb: all ? "list" : verb, noun, isDoubtful: standIn !== undefined };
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
