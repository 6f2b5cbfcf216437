import { createHash } from "node:crypto";

/** Gives numbers from 0 up to, but not including, 1. */
export type Random = () => number;

/** The same keys always give the same numbers: each is cut from a hash of the keys and its own place. */
export function seededRandom(...keys: readonly (number | string)[]): Random {
  const prefix = keys.join(":");
  let block: Buffer;
  let drawn = 0;
  return () => {
    if (drawn % 10 === 0) block = createHash("sha512").update(`${prefix}:${drawn}`).digest();
    return block.readUIntBE((drawn++ % 10) * 6, 6) / 2 ** 48;
  };
}

/** Both ends included. */
export function randomInteger(random: Random, min: number, max: number): number {
  return min + Math.floor(random() * (max - min + 1));
}

export function randomUuid(random: Random): string {
  return "xxxxxxxx-xxxx-4xxx-yxxx-xxxxxxxxxxxx".replace(/[xy]/g, (place) =>
    (place === "x" ? randomInteger(random, 0, 15) : randomInteger(random, 8, 11)).toString(16),
  );
}
