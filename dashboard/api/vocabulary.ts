import type { Vocabulary } from "../editor/completion.js";
import type { JsonSchema } from "../editor/mock-slots.js";
import type { Api } from "./client.js";
import { type MethodDetails, type MethodInfo, methodPath, type SchemaInfo } from "./types.js";

/** Nothing announces a change to the schema. */
const FRESH_MS = 5000;

/** What the server knows of mocks and methods, kept for a moment since an editor asks at every word. */
export class ServerVocabulary implements Vocabulary {
  private readonly recent = new Map<string, Promise<unknown>>();

  constructor(private readonly api: Api) {}

  mockSchema(): Promise<JsonSchema | undefined> {
    return this.cached("mock", async () => (await (await fetch("mock.schema.json")).json()).anyOf[0]);
  }

  async methods(): Promise<readonly MethodInfo[]> {
    const schema = await this.cached("schemas", () => this.api.get<SchemaInfo>("/schemas"));
    return schema?.services.flatMap(({ methods }) => methods) ?? [];
  }

  async details(method: string): Promise<MethodDetails | undefined> {
    const path = methodPath(method);
    return path === undefined ? path : this.cached(path, () => this.api.get<MethodDetails>(`/schemas/methods${path}`));
  }

  /** For when this page has changed the schema. */
  forget(): void {
    this.recent.clear();
  }

  private cached<T>(key: string, load: () => Promise<T>): Promise<T | undefined> {
    if (!this.recent.has(key)) {
      this.recent.set(
        key,
        load().catch(() => undefined),
      );
      setTimeout(() => this.recent.delete(key), FRESH_MS);
    }
    return this.recent.get(key) as Promise<T | undefined>;
  }
}
