// Settings of the whole process, and so only for one that is nothing but a server.
import { createHook } from "node:async_hooks";
import { constants, type NodeGCPerformanceDetail, PerformanceObserver } from "node:perf_hooks";
import { getHeapStatistics, setFlagsFromString } from "node:v8";

/** How far the heap may grow between full collections: by about this much, or by this share if that is more. */
const GROWTH_BYTES = 32 * 1024 * 1024;
const MIN_GROWTH_PERCENT = 30;

const isFullCollection = (entry: object): boolean =>
  (entry as { detail: NodeGCPerformanceDetail }).detail.kind === constants.NODE_PERFORMANCE_GC_MAJOR;

const kept: object[] = [];

export function tuneV8(): void {
  if (!/heap.growing.percent/.test(process.execArgv.join())) limitGrowth();
  // After a burst of calls or a large import, V8 may decide that what some line makes lives long, and make it in the old
  // generation. There it keeps its whole call alive, which can double what a call costs.
  setFlagsFromString("--no-allocation-site-pretenuring");
  keepOneTick();
}

/**
 * Node keeps each call's header strings, and memory outside the heap with them, until a full collection. V8 would let
 * the heap grow fourfold before the next.
 */
function limitGrowth(): void {
  new PerformanceObserver((list) => {
    if (!list.getEntries().some(isFullCollection)) return;
    const percent = Math.round((100 * GROWTH_BYTES) / getHeapStatistics().used_heap_size);
    setFlagsFromString(`--heap-growing-percent=${Math.max(MIN_GROWTH_PERCENT, percent)}`);
  }).observe({ type: "gc" });
}

/**
 * If a collection finds none of `process.nextTick`'s records alive, V8 forgets their layout, and from then on builds
 * them the slow way. Node's streams make about ten for each call.
 */
function keepOneTick(): void {
  const hook = createHook({ init: (_id, _type, _trigger, record) => kept.push(record) }).enable();
  process.nextTick(() => {});
  hook.disable();
}
