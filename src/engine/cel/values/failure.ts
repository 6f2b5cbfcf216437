/**
 * An error as CEL knows it, which `||`, `&&`, `all` and `exists` may pass over. It is no `Error`, since a stack trace
 * is slow to make. The budget's refusal is not one of these, so no expression can swallow that.
 */
export class Failure {
  constructor(readonly message: string) {}
}

export function fail(message: string): never {
  throw new Failure(message);
}
