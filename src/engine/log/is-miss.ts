interface Outcome {
  readonly matched: boolean;
  readonly status: { readonly name: string } | null;
}

/** A call that no mock took, and that its caller did not just give up on. */
export function isMiss({ matched, status }: Outcome): boolean {
  return !matched && status !== null && status.name !== "CANCELLED" && status.name !== "DEADLINE_EXCEEDED";
}
