// A caller's JSON may come from a newer schema. What this one lacks is then passed over, as it is in binary.

const MAX_NOTED = 20;
const MAX_PATH_LENGTH = 200;
let noted: string[] | undefined;

/** Runs a conversion in which unknown names are no error, and gives their paths beside its result. */
export function ignoringUnknown<T>(convert: () => T): { value: T; ignored: string[] } {
  const ignored: string[] = [];
  noted = ignored;
  try {
    return { value: convert(), ignored };
  } finally {
    noted = undefined;
  }
}

/** Whether the unknown field or enum name at this pointer is passed over. */
export function isIgnored(pointer: string): boolean {
  if (noted && noted.length < MAX_NOTED) noted.push(pointer.slice(0, MAX_PATH_LENGTH).toWellFormed());
  return noted !== undefined;
}
