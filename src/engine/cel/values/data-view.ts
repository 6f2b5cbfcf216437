// The variable `data`. It asks its draft only for what an expression reaches.
import type { Budget } from "../../../base/budget.js";
import type { DataDraft } from "../../data/draft.js";
import { identityOf } from "./built-map.js";
import { fromJson } from "./from-json.js";
import { CelMap, STEPS_PER_ELEMENT, type Value } from "./value.js";

/** Any name gives a collection. Its keys are those that have records. */
export class CollectionsView extends CelMap {
  constructor(private readonly draft: DataDraft) {
    super();
  }

  get(name: Value): Value | undefined {
    return typeof name === "string" && this.draft.peekCount(name) > 0 ? this.read(name) : undefined;
  }

  override read(name: Value): Value | undefined {
    return typeof name === "string" ? new CollectionView(this.draft, name) : undefined;
  }

  keys(): readonly Value[] {
    return this.draft.peekNames();
  }
}

class CollectionView extends CelMap {
  constructor(
    private readonly draft: DataDraft,
    private readonly name: string,
  ) {
    super();
  }

  /** Keys are text, so 42 finds "42". */
  get(key: Value): Value | undefined {
    const identity = identityOf(key) ?? undefined;
    const record = identity === undefined ? undefined : this.draft.peek(this.name, String(identity));
    return record === undefined ? undefined : fromJson(record);
  }

  keys(budget: Budget): readonly Value[] {
    const keys = this.draft.peekKeys(this.name);
    budget.spend(keys.length * STEPS_PER_ELEMENT);
    return keys;
  }

  override size(): number {
    return this.draft.peekCount(this.name);
  }
}
