// Checks deep inside a mock can warn without being handed anything. Checking is synchronous, so one slot serves all.

export type Warn = (message: string, pointer: string) => void;

let listener: Warn | undefined;

/** Says that something is probably a mistake. Nobody hears it unless a user's write is being checked. */
export const warn: Warn = (message, pointer) => listener?.(message, pointer);

/** Lets a check that is costly, and can only warn, be left out. */
export const isWarningWanted = (): boolean => listener !== undefined;

/** Runs a check, and tells `hear` of each of its warnings once. */
export function gatherWarnings<T>(hear: Warn | undefined, check: () => T): T {
  if (!hear) return check();
  let heard: Set<string> | undefined;
  return listening((message, pointer) => {
    heard ??= new Set();
    if (heard.size < heard.add(`${pointer} ${message}`).size) hear(message, pointer);
  }, check);
}

/** Runs a check whose pointers are relative to this one. */
export function warningWithin<T>(pointer: string, check: () => T): T {
  const outer = listener;
  return outer && pointer ? listening((message, at) => outer(message, pointer + at), check) : check();
}

/** For a check of something that the user is not writing now. */
export const withoutWarnings = <T>(check: () => T): T => listening(undefined, check);

function listening<T>(inner: Warn | undefined, check: () => T): T {
  const outer = listener;
  listener = inner;
  try {
    return check();
  } finally {
    listener = outer;
  }
}
