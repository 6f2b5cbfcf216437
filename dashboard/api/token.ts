import { Cell } from "../state/cell.js";
import { readStored, writeStored } from "../state/storage.js";

interface TokenQuestion {
  readonly wasRefused: boolean;
  /** With no token, the user gave up. */
  answer(token?: string): void;
}

export const tokenQuestion = new Cell<TokenQuestion | undefined>(undefined);

let token = readStored<string>("sessionStorage", "token");
let pending: Promise<boolean> | undefined;

export const savedToken = (): string | undefined => token;

/** Says whether there is another token to try. Requests that are refused together share one question. */
export async function askForToken(refused: string | undefined): Promise<boolean> {
  if (token !== refused) return true;
  pending ??= new Promise((resolve) => {
    tokenQuestion.set({
      wasRefused: refused !== undefined,
      answer(given) {
        token = given;
        writeStored("sessionStorage", "token", given);
        pending = undefined;
        tokenQuestion.set(undefined);
        resolve(given !== undefined);
      },
    });
  });
  return pending;
}
