import { isJsonObject, type Json } from "../../base/json.js";
import { type Metadata, valuesOf } from "../protocol/metadata.js";

const CREDENTIAL_NAME = /auth|cookie|token|secret|passw|credential|session|signature|jwt|(^|[-_.]|api)key/;
/** A shorter value would be found in text by chance. */
const MIN_SECRET_LENGTH = 6;

export const isCredentialName = (name: string): boolean => CREDENTIAL_NAME.test(name);

/** The secrets in a call's metadata, which its messages may repeat anywhere. */
export class Credentials {
  private readonly secrets: readonly string[];

  constructor(sources: readonly Metadata[]) {
    this.secrets = sources
      .flatMap((metadata) => Object.entries(metadata))
      .filter(([name]) => isCredentialName(name))
      .flatMap(([name, values]) => valuesOf(values).flatMap((value) => secretsIn(name, value)))
      .filter((secret) => secret.length >= MIN_SECRET_LENGTH)
      // One may hold another.
      .sort((left, right) => right.length - left.length);
  }

  appearIn(value: Json): boolean {
    if (typeof value === "string") return this.secrets.some((secret) => value.includes(secret));
    if (Array.isArray(value)) return value.some((item) => this.appearIn(item));
    return isJsonObject(value) && this.appearIn(Object.values(value));
  }

  /** Also drops keys that are undefined. */
  redact(value: Json): Json {
    if (typeof value === "string") return this.redactText(value);
    if (Array.isArray(value)) return value.map((item) => this.redact(item));
    if (!isJsonObject(value)) return value;
    return Object.fromEntries(
      Object.entries(value)
        .filter(([, member]) => member !== undefined)
        .map(([key, member]) => [key, this.redact(member)]),
    );
  }

  private redactText(text: string): string {
    return this.secrets.reduce((rest, secret) => rest.replaceAll(secret, "REDACTED"), text);
  }
}

function secretsIn(name: string, value: string): string[] {
  if (!name.endsWith("cookie")) return [value.replace(/^(bearer|basic) +/i, "")];
  // What follows the first pair of a set-cookie is its attributes.
  const pairs = value.split(";", name === "set-cookie" ? 1 : undefined);
  return pairs.map((pair) => pair.slice(pair.indexOf("=") + 1).trim());
}
