// The text formats that rules can ask for. Each test takes time linear in the text.

const MAX_ADDRESS_LENGTH = 45;
const MAX_HOSTNAME_LENGTH = 253;

const isNumberUpTo = (text: string, max: number): boolean => /^(0|[1-9]\d{0,4})$/.test(text) && Number(text) <= max;

/** In hexadecimal, with every digit. Undefined for text that is no such address. */
function ipv4Digits(text: string): string | undefined {
  const octets = text.split(".", 5);
  if (octets.length !== 4 || !octets.every((octet) => isNumberUpTo(octet, 255))) return undefined;
  return Buffer.from(octets.map(Number)).toString("hex");
}

function ipv6Digits(text: string): string | undefined {
  if (text.length > MAX_ADDRESS_LENGTH) return undefined;
  const lastGroup = text.lastIndexOf(":") + 1;
  const dotted = ipv4Digits(text.slice(lastGroup));
  const plain = dotted ? `${text.slice(0, lastGroup)}${dotted.slice(0, 4)}:${dotted.slice(4)}` : text;
  const halves = plain.split("::").map((half) => (half === "" ? [] : half.split(":")));
  const groups = halves.flat();
  const isWhole = halves.length === 1 ? groups.length === 8 : halves.length === 2 && groups.length < 8;
  if (!isWhole || !groups.every((group) => /^[\da-f]{1,4}$/i.test(group))) return undefined;
  return halves
    .map((half) => half.map((group) => group.padStart(4, "0")).join(""))
    .join("0000".repeat(8 - groups.length));
}

/** Version 0 means either. */
function digitsOf(text: string, version: bigint): string | undefined {
  if (version === 0n) return ipv4Digits(text) ?? ipv6Digits(text);
  if (version === 4n) return ipv4Digits(text);
  return version === 6n ? ipv6Digits(text) : undefined;
}

function splitAt(text: string, index: number): [before: string, after?: string] {
  return index < 0 ? [text] : [text.slice(0, index), text.slice(index + 1)];
}

export function isIp(text: string, version: bigint): boolean {
  const [address, zone] = splitAt(text, text.indexOf("%"));
  const digits = digitsOf(address, version);
  return zone === undefined ? digits !== undefined : zone !== "" && digits?.length === 32;
}

/** A strict prefix has no bits set after its length. */
export function isIpPrefix(text: string, version: bigint, isStrict: boolean): boolean {
  const [address, length = ""] = splitAt(text, text.indexOf("/"));
  const digits = digitsOf(address, version);
  if (!digits || !isNumberUpTo(length, digits.length * 4)) return false;
  return !isStrict || BigInt.asUintN(digits.length * 4 - Number(length), BigInt(`0x${digits}`)) === 0n;
}

const isLabel = (text: string): boolean => /^(?!-)[a-z\d-]{1,63}(?<!-)$/i.test(text);

export function isHostname(text: string): boolean {
  if (text.length > MAX_HOSTNAME_LENGTH) return false;
  const labels = text.replace(/\.$/, "").split(".");
  return labels.every(isLabel) && /\D/.test(labels.at(-1) as string);
}

/** As HTML defines it for a form's input. */
export function isEmail(text: string): boolean {
  const [local, domain = ""] = splitAt(text, text.indexOf("@"));
  return /^[\w.!#$%&'*+/=?^`{|}~-]+$/.test(local) && domain.split(".").every(isLabel);
}

/** A colon inside brackets belongs to the host. */
function splitPort(text: string): [host: string, port?: string] {
  const colon = text.lastIndexOf(":");
  return splitAt(text, colon > text.lastIndexOf("]") ? colon : -1);
}

const inBrackets = (host: string): string | undefined =>
  host.startsWith("[") && host.endsWith("]") ? host.slice(1, -1) : undefined;

export function isHostAndPort(text: string, needsPort: boolean): boolean {
  const [host, port] = splitPort(text);
  if (port === undefined ? needsPort : !isNumberUpTo(port, 65_535)) return false;
  const literal = inBrackets(host);
  return literal === undefined ? isHostname(host) || isIp(host, 4n) : isIp(literal, 6n);
}

function isUriHost(host: string): boolean {
  const literal = inBrackets(host);
  if (literal === undefined) return /^[\w.~!$&'()*+,;=%-]*$/.test(host) && isEncodedUtf8(host);
  if (/^v[\da-fA-F]+\.[\w.~!$&'()*+,;=:-]+$/.test(literal)) return true;
  const [address, zone] = splitAt(literal, literal.indexOf("%"));
  return ipv6Digits(address) !== undefined && (zone === undefined || /^25[\w.~%-]+$/.test(zone));
}

function isEncodedUtf8(text: string): boolean {
  try {
    decodeURIComponent(text);
    return true;
  } catch {
    return false;
  }
}

function isAuthority(text: string): boolean {
  const at = text.indexOf("@");
  const [host, port = ""] = splitPort(text.slice(at + 1));
  return /^[\w.~!$&'()*+,;=:%-]*$/.test(text.slice(0, Math.max(at, 0))) && isUriHost(host) && /^\d*$/.test(port);
}

/** By RFC 3986, with the zones of RFC 6874. Only a reference may lack a scheme. */
export function isUri(text: string, mayBeRelative: boolean): boolean {
  const scheme = /^[a-z][a-z\d+.-]*:/i.exec(text)?.[0] ?? "";
  if (!scheme && (!mayBeRelative || /^[^/?#:]*:/.test(text))) return false;
  const [start = "", authority = ""] = /^\/\/([^/?#]*)/.exec(text.slice(scheme.length)) ?? [];
  const rest = text.slice(scheme.length + start.length).replace("#", "");
  return isAuthority(authority) && /^[\w.~!$&'()*+,;=:@/?%-]*$/.test(rest) && !/%(?![\da-f]{2})/i.test(text);
}
