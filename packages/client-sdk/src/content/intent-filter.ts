import type { Parcel } from '../parcel/parcel.ts';
import { type Parcelable, type ParcelableCreator, registerParcelable } from '../parcel/parcelable.ts';
import { badArgument, checkInt, checkString, fromParcel, INSPECT, present, readCount } from './checks.ts';
import type { Intent } from './intent.ts';
import { PatternMatcher } from './pattern-matcher.ts';
import type { Uri } from './uri.ts';

/** `port` is -1 for any port. */
interface Authority {
  readonly host: string;
  readonly port: number;
}

/** Says which intents a component accepts. Adders and setters return the filter. */
export class IntentFilter implements Parcelable {
  static readonly SYSTEM_HIGH_PRIORITY = 1000;
  static readonly SYSTEM_LOW_PRIORITY = -1000;

  static readonly MATCH_CATEGORY_MASK = 0xfff0000;
  static readonly MATCH_ADJUSTMENT_MASK = 0xffff;
  static readonly MATCH_ADJUSTMENT_NORMAL = 0x8000;
  static readonly MATCH_CATEGORY_EMPTY = 0x100000;
  static readonly MATCH_CATEGORY_SCHEME = 0x200000;
  static readonly MATCH_CATEGORY_HOST = 0x300000;
  static readonly MATCH_CATEGORY_PORT = 0x400000;
  static readonly MATCH_CATEGORY_PATH = 0x500000;
  static readonly MATCH_CATEGORY_SCHEME_SPECIFIC_PART = 0x580000;
  static readonly MATCH_CATEGORY_TYPE = 0x600000;
  static readonly NO_MATCH_TYPE = -1;
  static readonly NO_MATCH_DATA = -2;
  static readonly NO_MATCH_ACTION = -3;
  static readonly NO_MATCH_CATEGORY = -4;

  static readonly CREATOR: ParcelableCreator<IntentFilter> = {
    createFromParcel: (source) => fromParcel('IntentFilter', () => readFilter(source)),
  };

  private priority = 0;
  private readonly actions = new Set<string>();
  private readonly categories = new Set<string>();
  private readonly schemes = new Set<string>();
  private readonly types = new Set<string>();
  private readonly authorities: Authority[] = [];
  private readonly paths: PatternMatcher[] = [];
  private readonly schemeSpecificParts: PatternMatcher[] = [];

  constructor(action?: string, dataType?: string) {
    if (action !== undefined) this.addAction(action);
    if (dataType !== undefined) this.addDataType(dataType);
  }

  getPriority(): number {
    return this.priority;
  }

  setPriority(priority: number): this {
    this.priority = checkInt('The priority', priority);
    return this;
  }

  addAction(action: string): this {
    this.actions.add(checkString('The action', action));
    return this;
  }

  hasAction(action: string | null): boolean {
    return action !== null && this.actions.has(action);
  }

  countActions(): number {
    return this.actions.size;
  }

  actionsIterator(): IterableIterator<string> {
    return this.actions.values();
  }

  addCategory(category: string): this {
    this.categories.add(checkString('The category', category));
    return this;
  }

  hasCategory(category: string): boolean {
    return this.categories.has(category);
  }

  countCategories(): number {
    return this.categories.size;
  }

  categoriesIterator(): IterableIterator<string> {
    return this.categories.values();
  }

  addDataScheme(scheme: string): this {
    this.schemes.add(checkString('The scheme', scheme));
    return this;
  }

  hasDataScheme(scheme: string): boolean {
    return this.schemes.has(scheme);
  }

  /** A host that starts with `*` matches by its end. It counts only if the filter has a scheme. */
  addDataAuthority(host: string, port: string | number | null = null): this {
    if (port !== null && !(/^\d{1,5}$/.test(String(port)) && Number(port) <= 65535)) {
      throw badArgument('The port', 'null or a number from 0 to 65535', port);
    }
    this.authorities.push({ host: checkString('The host', host).toLowerCase(), port: Number(port ?? -1) });
    return this;
  }

  /** It counts only if the filter has a scheme and a host. */
  addDataPath(path: string, type: number = PatternMatcher.PATTERN_LITERAL): this {
    this.paths.push(new PatternMatcher(path, type));
    return this;
  }

  addDataSchemeSpecificPart(ssp: string, type: number = PatternMatcher.PATTERN_LITERAL): this {
    this.schemeSpecificParts.push(new PatternMatcher(ssp, type));
    return this;
  }

  addDataType(type: string): this {
    if (typeof type !== 'string' || !/^[^/]+\/./.test(type)) {
      throw badArgument('The type', 'a MIME type such as "text/plain" or "image/*"', type);
    }
    this.types.add(type);
    return this;
  }

  /** Wildcards count on either side. */
  hasDataType(type: string | null): boolean {
    return type !== null && [...this.types].some((listed) => covers(listed, type) || covers(type, listed));
  }

  /** A `MATCH_CATEGORY_` plus an adjustment, higher for a more specific match; or a negative `NO_MATCH_`. */
  match(
    action: string | null,
    type: string | null,
    scheme: string | null,
    data: Uri | null,
    categories: Iterable<string> | null,
  ): number {
    if (action !== null && !this.actions.has(action)) return IntentFilter.NO_MATCH_ACTION;
    const quality = this.matchData(type, scheme, data);
    return quality < 0 || this.matchCategories(categories) === null ? quality : IntentFilter.NO_MATCH_CATEGORY;
  }

  /** `match` for a whole intent. As in Android's resolver, one with no action, type or scheme matches nothing. */
  matchIntent(intent: Intent): number {
    const [action, type, scheme] = [intent.getAction(), intent.getType(), intent.getScheme()];
    if ((action ?? type ?? scheme) === null) return IntentFilter.NO_MATCH_ACTION;
    return this.match(action, type, scheme, intent.getData(), intent.getCategories());
  }

  /** The first category that the filter lacks, or null. */
  matchCategories(categories: Iterable<string> | null): string | null {
    return [...(categories ?? [])].find((category) => !this.categories.has(category)) ?? null;
  }

  matchData(type: string | null, scheme: string | null, data: Uri | null): number {
    let quality: number = IntentFilter.MATCH_CATEGORY_EMPTY;
    if (this.schemes.size > 0) {
      quality = this.matchUri(scheme, data);
      if (quality < 0) return quality;
    } else if (this.types.size === 0) {
      if (type !== null || data !== null) return IntentFilter.NO_MATCH_DATA;
    } else if (![null, '', 'content', 'file'].includes(scheme)) {
      return IntentFilter.NO_MATCH_DATA;
    }
    if (this.types.size > 0 || type !== null) {
      if (!this.hasDataType(type)) return IntentFilter.NO_MATCH_TYPE;
      quality = IntentFilter.MATCH_CATEGORY_TYPE;
    }
    return quality + IntentFilter.MATCH_ADJUSTMENT_NORMAL;
  }

  toString(): string {
    const lists = {
      act: [...this.actions],
      cat: [...this.categories],
      sch: [...this.schemes],
      host: this.authorities.map(({ host, port }) => (port < 0 ? host : `${host}:${port}`)),
      path: this.paths.map((path) => path.getPath()),
      ssp: this.schemeSpecificParts.map((ssp) => ssp.getPath()),
      typ: [...this.types],
    };
    const fields = Object.entries(lists).map(([label, list]) => (list.length > 0 ? `${label}=[${list}] ` : ''));
    return `IntentFilter { ${fields.join('')}${this.priority === 0 ? '' : `pri=${this.priority} `}}`;
  }

  /** @internal */
  [INSPECT](): string {
    return this.toString();
  }

  writeToParcel(dest: Parcel, _flags?: number): void {
    dest.writeInt(this.priority);
    for (const names of [this.actions, this.categories, this.schemes, this.types]) dest.writeStringArray([...names]);
    writePairs(
      dest,
      this.authorities.map(({ host, port }) => [host, port]),
    );
    for (const patterns of [this.paths, this.schemeSpecificParts]) {
      writePairs(
        dest,
        patterns.map((pattern) => [pattern.getPath(), pattern.getType()]),
      );
    }
  }

  private matchUri(scheme: string | null, data: Uri | null): number {
    if (!this.schemes.has(scheme ?? '')) return IntentFilter.NO_MATCH_DATA;
    if (data !== null && this.schemeSpecificParts.length > 0) {
      const ssp = data.getSchemeSpecificPart();
      if (this.schemeSpecificParts.some((part) => part.match(ssp))) {
        return IntentFilter.MATCH_CATEGORY_SCHEME_SPECIFIC_PART;
      }
      if (this.authorities.length === 0) return IntentFilter.NO_MATCH_DATA;
    }
    if (this.authorities.length === 0) return IntentFilter.MATCH_CATEGORY_SCHEME;

    const authority = data && this.authorities.find((candidate) => matchesAuthority(candidate, data));
    if (!authority) return IntentFilter.NO_MATCH_DATA;
    if (this.paths.length === 0) {
      return authority.port < 0 ? IntentFilter.MATCH_CATEGORY_HOST : IntentFilter.MATCH_CATEGORY_PORT;
    }
    const path = data.getPath();
    return this.paths.some((pattern) => pattern.match(path))
      ? IntentFilter.MATCH_CATEGORY_PATH
      : IntentFilter.NO_MATCH_DATA;
  }
}

function covers(pattern: string, type: string): boolean {
  return pattern === type || pattern === '*/*' || (pattern.endsWith('/*') && type.startsWith(pattern.slice(0, -1)));
}

function matchesAuthority({ host, port }: Authority, data: Uri): boolean {
  const actual = data.getHost()?.toLowerCase();
  if (actual === undefined || (port >= 0 && port !== data.getPort())) return false;
  return host.startsWith('*') ? actual.endsWith(host.slice(1)) : actual === host;
}

function writePairs(dest: Parcel, pairs: [string, number][]): void {
  dest.writeInt(pairs.length);
  for (const [text, number] of pairs) {
    dest.writeString(text);
    dest.writeInt(number);
  }
}

function readFilter(source: Parcel): IntentFilter {
  const readNames = (): string[] => present('a list of names', source.createStringArray());
  const readPairs = (): [string, number][] =>
    Array.from({ length: readCount(source, 'data tests') }, () => [
      present('a data test', source.readString()),
      source.readInt(),
    ]);

  const filter = new IntentFilter().setPriority(source.readInt());
  for (const action of readNames()) filter.addAction(action);
  for (const category of readNames()) filter.addCategory(category);
  for (const scheme of readNames()) filter.addDataScheme(scheme);
  for (const type of readNames()) filter.addDataType(type);
  for (const [host, port] of readPairs()) filter.addDataAuthority(host, port === -1 ? null : port);
  for (const [path, type] of readPairs()) filter.addDataPath(path, type);
  for (const [ssp, type] of readPairs()) filter.addDataSchemeSpecificPart(ssp, type);
  return filter;
}

registerParcelable('android.content.IntentFilter', IntentFilter);
