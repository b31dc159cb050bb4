import { pathToFileURL } from 'node:url';
import type { Parcel } from '../parcel/parcel.ts';
import { type Parcelable, type ParcelableCreator, registerParcelable } from '../parcel/parcelable.ts';
import { checkString, INSPECT, present } from './checks.ts';

/** RFC 3986's five parts. It matches every string. */
const PARTS = /^(?:([^:/?#]+):)?((?:\/\/([^/?#]*))?([^?#]*)(?:\?([^#]*))?)(?:#(.*))?$/s;

type Parts = Record<'scheme' | 'authority' | 'path' | 'query' | 'fragment', string | null> & { ssp: string };

/** An immutable URI reference. Unlike URL it accepts any text and never normalises it. */
export class Uri implements Parcelable {
  static readonly CREATOR: ParcelableCreator<Uri> = {
    createFromParcel: (source) => new Uri(present('a Uri', source.readString())),
  };
  static readonly EMPTY: Uri = new Uri('');

  private readonly text: string;
  #parts: Parts | undefined;

  private constructor(text: string) {
    this.text = text;
  }

  static parse(uri: string | URL): Uri {
    return new Uri(uri instanceof URL ? uri.href : checkString('The URI', uri));
  }

  static fromFile(path: string): Uri {
    return Uri.parse(pathToFileURL(checkString('The path', path)));
  }

  /** Makes an opaque URI such as "tel:123". `ssp` and `fragment` get encoded. */
  static fromParts(scheme: string, ssp: string, fragment: string | null = null): Uri {
    const suffix = fragment === null ? '' : `#${Uri.encode(fragment)}`;
    return new Uri(`${checkString('The scheme', scheme)}:${Uri.encode(ssp)}${suffix}`);
  }

  /** `segment` must be encoded already. */
  static withAppendedPath(base: Uri, segment: string): Uri {
    checkString('The path segment', segment);
    return new Uri(base.text.replace(/^[^?#]*/, (head) => `${head.replace(/\/$/, '')}/${segment}`));
  }

  /** Percent-encodes all but letters, digits, `_-!.~'()*` and the characters in `allow`. */
  static encode(text: string, allow = ''): string {
    const chars = [...checkString('The text to encode', text).toWellFormed()];
    return chars.map((char) => (allow.includes(char) ? char : encodeURIComponent(char))).join('');
  }

  /** Never throws on a bad escape: invalid UTF-8 becomes U+FFFD, and a stray `%` stays. */
  static decode(text: string): string {
    return checkString('The text to decode', text).replace(/%[\da-f]{2}(?:%[\da-f]{2})*/gi, (escapes) =>
      Buffer.from(escapes.replaceAll('%', ''), 'hex').toString(),
    );
  }

  isAbsolute(): boolean {
    return this.parts().scheme !== null;
  }

  isRelative(): boolean {
    return !this.isAbsolute();
  }

  /** Whether it is like "mailto:a@b.c", which has no authority, path or query. */
  isOpaque(): boolean {
    return this.parts().path === null;
  }

  isHierarchical(): boolean {
    return !this.isOpaque();
  }

  getScheme(): string | null {
    return this.parts().scheme;
  }

  getSchemeSpecificPart(): string {
    return Uri.decode(this.parts().ssp);
  }

  getAuthority(): string | null {
    return decodeOrNull(this.parts().authority);
  }

  getHost(): string | null {
    const { authority } = this.parts();
    return decodeOrNull(authority?.slice(authority.lastIndexOf('@') + 1).replace(/:\d*$/, '') ?? null);
  }

  /** -1 if there is none. */
  getPort(): number {
    return Number(/:(\d{1,9})$/.exec(this.parts().authority ?? '')?.[1] ?? -1);
  }

  getPath(): string | null {
    return decodeOrNull(this.parts().path);
  }

  getEncodedPath(): string | null {
    return this.parts().path;
  }

  getPathSegments(): string[] {
    return (this.parts().path ?? '').split('/').filter(Boolean).map(Uri.decode);
  }

  getLastPathSegment(): string | null {
    return this.getPathSegments().at(-1) ?? null;
  }

  getQuery(): string | null {
    return decodeOrNull(this.parts().query);
  }

  getEncodedQuery(): string | null {
    return this.parts().query;
  }

  getQueryParameter(key: string): string | null {
    return this.parameters().get(key);
  }

  getQueryParameters(key: string): string[] {
    return this.parameters().getAll(key);
  }

  getQueryParameterNames(): Set<string> {
    return new Set(this.parameters().keys());
  }

  getFragment(): string | null {
    return decodeOrNull(this.parts().fragment);
  }

  equals(other: unknown): boolean {
    return other instanceof Uri && other.text === this.text;
  }

  toString(): string {
    return this.text;
  }

  /** @internal */
  [INSPECT](): string {
    return `Uri(${this.text})`;
  }

  writeToParcel(dest: Parcel, _flags?: number): void {
    dest.writeString(this.text);
  }

  private parameters(): URLSearchParams {
    return new URLSearchParams(`?${this.parts().query ?? ''}`);
  }

  private parts(): Parts {
    if (this.#parts !== undefined) return this.#parts;
    const [, scheme = null, ssp = '', authority = null, path = '', query = null, fragment = null] =
      PARTS.exec(this.text) ?? [];
    const opaque = scheme !== null && !ssp.startsWith('/');
    this.#parts = { scheme, ssp, authority, path: opaque ? null : path, query: opaque ? null : query, fragment };
    return this.#parts;
  }
}

function decodeOrNull(text: string | null): string | null {
  return text === null ? null : Uri.decode(text);
}

registerParcelable('android.net.Uri', Uri);
