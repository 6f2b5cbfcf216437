// Decides, for each method of a schema, whether it is emulated and on which resource.
import type { Emulation } from "../../engine/protocol/emulation.js";
import type { DeclaredMethod, FilePool } from "../descriptors/file-pool.js";
import { splitMethod } from "../descriptors/method-name.js";
import { OPERATION, resourceOf } from "../protojson/google-api.js";
import type { TypeRegistry } from "../protojson/type-registry.js";
import type { MessageType } from "../protojson/well-known.js";
import { FieldKeys } from "./field-keys.js";
import { fieldsOf, findField, fullNameOf, type Message, messageIn, payForMessage, snakeCase } from "./fields.js";
import { lister } from "./list.js";
import { isPluralOf, pluralOf, readMethodName, type StandardName, singularOf } from "./method-names.js";
import { NameKeys } from "./name-keys.js";
import { OPERATIONS } from "./operation.js";
import { OPERATIONS_SERVICE, operationsEmulator } from "./operations-service.js";
import { answeringRefusals, type Handler, NotEmulated } from "./refusal.js";
import { Resource } from "./resource.js";
import { creator, deleter, getter, updater } from "./single-record.js";
import { isWrapper, resourceTypesIn, type StandardMethod, standardMethod } from "./standard-method.js";

const NO_STANDARD_METHOD = "it is no Create, Get, List, Update or Delete";
/** A request is checked, stripped, stored and sent back. */
const STEPS_PER_REQUEST_FIELD = 40;
const VERBS_BY_TRUST = ["get", "create", "update", "list", "delete"];

const packageOf = (method: string): string => splitMethod(method).service.replace(/\.?[^.]*$/, "");

/** The methods of one package that have one noun, in whichever of its services. */
interface Family {
  readonly scope: string;
  readonly noun: string;
  readonly members: Map<string, StandardName>;
  resource?: Resource | NotEmulated;
}

export class Emulations {
  private readonly known = new Map<string, Emulation>();
  private readonly familyOf = new Map<string, Family>();
  private readonly byPackage = new Map<string, Map<string, Family>>();
  private readonly packagesWith = new Map<string, Set<string>>();

  /** It sorts the methods by their names. A method is studied when it is first asked about. */
  constructor(
    private readonly pool: FilePool,
    private readonly types: TypeRegistry,
  ) {
    const names = Array.from(pool.methods).flatMap(([path, declared]): [string, StandardName][] => {
      const isLeftOut = declared.clientStreaming || splitMethod(path).service === OPERATIONS_SERVICE;
      const name = isLeftOut ? undefined : readMethodName(path);
      return name ? [[path, this.asList(name, declared) ?? name]] : [];
    });
    const turnOf = ({ isDoubtful, verb }: StandardName): number => (isDoubtful ? 2 : Number(verb === "list"));
    for (const [path, name] of names.sort(([, left], [, right]) => turnOf(left) - turnOf(right))) {
      const families = this.byPackage.get(packageOf(path));
      const known = (name.verb === "list" ? singularsOf(name.noun) : [name.noun]).find((noun) => families?.has(noun));
      const verbs = Array.from(families?.get(known ?? "")?.members.values() ?? [], ({ verb }) => verb);
      if (name.isDoubtful && (known === undefined || verbs.includes(name.verb))) continue;
      this.add(path, name, known ?? (name.verb === "list" ? singularOf(name.noun) : name.noun));
    }
  }

  /** `GetUsers` and `GetUserList` are lists, if that is what they return. */
  private asList(name: StandardName, { outputType, serverStreaming }: DeclaredMethod): StandardName | undefined {
    const noun = name.noun.replace(/_list$/, "");
    if (name.verb !== "get" || (noun === name.noun && singularOf(noun) === noun)) return undefined;
    const { type } = this.types.find(outputType) as MessageType;
    const isOneThing = resourceOf(this.types, type) || findField(type, ["id", "name"]);
    const hasMany = serverStreaming || fieldsOf(type).some((field) => field.repeated && messageIn(field));
    return hasMany && (serverStreaming || !isOneThing) ? { ...name, verb: "list", noun } : undefined;
  }

  of(method: string): Emulation {
    const emulation = this.known.get(method) ?? attempt(() => this.study(method));
    this.known.set(method, emulation);
    return emulation;
  }

  private add(path: string, name: StandardName, noun: string): void {
    const scope = packageOf(path);
    const families = this.byPackage.get(scope) ?? new Map<string, Family>();
    const family = families.get(noun) ?? { scope, noun, members: new Map() };
    this.packagesWith.set(pluralOf(noun), (this.packagesWith.get(pluralOf(noun)) ?? new Set<string>()).add(scope));
    this.byPackage.set(scope, families.set(noun, family));
    this.familyOf.set(path, family);
    family.members.set(path, name);
  }

  private study(path: string): Emulation {
    const { service, name } = splitMethod(path);
    const companion = service === OPERATIONS_SERVICE ? operationsEmulator(name, this.types) : undefined;
    if (companion) return companion;
    const family = this.familyOf.get(path);
    if (!family)
      throw new NotEmulated(this.pool.methods.get(path)?.clientStreaming ? "it takes a stream" : NO_STANDARD_METHOD);
    const method = this.methodOf(path, family);
    if (method.streamsResponses && method.verb !== "list") throw new NotEmulated("it returns a stream");
    const resource = this.resourceOf(family);
    if (resource instanceof NotEmulated) throw resource;
    if (method.isDoubtful && resourceOf(this.types, resource.type)) throw new NotEmulated(NO_STANDARD_METHOD);
    const handle = answeringRefusals(this.handlerOf(method, resource, family));
    const run: Handler = async (call) => {
      payForMessage(call.request, method.request, STEPS_PER_REQUEST_FIELD, call.data.budget);
      return handle(call);
    };
    return { collection: resource.collection, key: resource.keys.description, run };
  }

  private handlerOf(method: StandardMethod, resource: Resource, { scope }: Family): Handler {
    if (method.verb !== "delete")
      return { create: creator, get: getter, list: lister, update: updater }[method.verb](method, resource);
    let relatives: Resource[] | undefined;
    return deleter(method, resource, () => {
      const families = resource.keys instanceof NameKeys ? (this.byPackage.get(scope)?.values() ?? []) : [];
      relatives ??= Array.from(families, (each) => this.resourceOf(each)).filter(
        (each): each is Resource => each instanceof Resource && each.collection !== OPERATIONS,
      );
      return relatives;
    });
  }

  private methodOf(path: string, { members }: Family): StandardMethod {
    return standardMethod(
      path,
      members.get(path) as StandardName,
      this.pool.methods.get(path) as DeclaredMethod,
      this.types,
    );
  }

  private resourceOf(family: Family): Resource | NotEmulated {
    family.resource ??= attempt(() => this.findResource(family));
    return family.resource;
  }

  private findResource(family: Family): Resource {
    const { noun, scope, members } = family;
    if (/_(by|for)_/.test(noun)) throw new NotEmulated("it looks records up by something other than their key");
    const one = singularOf(noun);
    if (one !== noun && this.byPackage.get(scope)?.has(one) && pluralOf(one) === pluralOf(noun))
      throw new NotEmulated("it works on many records at once");
    const methods = Array.from(members.keys(), (path) => this.methodOf(path, family)).sort(
      (left, right) => VERBS_BY_TRUST.indexOf(left.verb) - VERBS_BY_TRUST.indexOf(right.verb),
    );
    const candidates = methods.flatMap((method) => resourceTypesIn(method, noun, this.types));
    const type =
      candidates.find((each) => snakeCase(each.name) === noun && !isInWrapper(each, noun)) ??
      candidates.find((each) => resourceOf(this.types, each)) ??
      candidates[0];
    if (!type) throw new NotEmulated(`no method shows the message for ${pluralOf(noun)}`);
    const verbs = new Set(methods.map(({ verb }) => verb));
    this.checkIsOwnThing(family, type, verbs.has("create") && verbs.size > 1);
    const keys = NameKeys.of(type, noun, methods, this.types) ?? FieldKeys.of(type, noun, methods);
    const plural = pluralOf(noun);
    const isShared = plural === OPERATIONS ? fullNameOf(type) !== OPERATION : this.packagesWith.get(plural)?.size !== 1;
    return new Resource(type, noun, isShared ? `${scope || "_"}.${plural}` : plural, keys, verbs, this.types);
  }

  /** `ListActiveUsers` and `GetCurrentUser` mean users, in a way that only their service knows. */
  private checkIsOwnThing({ noun, scope }: Family, type: Message, isCreated: boolean): void {
    const typeNoun = snakeCase(type.name);
    if (isCreated || typeNoun === noun || !this.byPackage.get(scope)?.has(typeNoun)) return;
    throw new NotEmulated(`its name does not say which ${type.name} records it means`);
  }
}

/** As `ListUsersReply.User` is, which has only what that reply needs. */
function isInWrapper({ parent }: Message, noun: string): boolean {
  return parent !== null && "fieldsArray" in parent && isWrapper(parent as Message, noun);
}

function singularsOf(listed: string): string[] {
  const guesses = [
    singularOf(listed),
    listed.slice(0, -1),
    listed.slice(0, -2),
    listed,
    ...["ex", "f", "fe"].map((end) => listed.replace(/(ices|ves)$/, end)),
  ];
  return guesses.filter((noun) => isPluralOf(listed, noun));
}

function attempt<T>(work: () => T): T | NotEmulated {
  try {
    return work();
  } catch (error) {
    if (error instanceof NotEmulated) return error;
    throw error;
  }
}
