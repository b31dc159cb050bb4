import type { Parcel } from '../parcel/parcel.ts';
import { type Parcelable, type ParcelableCreator, registerParcelable } from '../parcel/parcelable.ts';
import type { BundleValues } from './base-bundle.ts';
import { Bundle } from './bundle.ts';
import { badArgument, checkInt, checkString, checkStringOrNull, INSPECT, present, readCount } from './checks.ts';
import { type ComponentClass, ComponentName, type PackageContext } from './component-name.ts';
import { Uri } from './uri.ts';

/** Says which component is wanted and what it should do. Setters return the intent. */
export class Intent implements Parcelable {
  static readonly ACTION_MAIN = 'android.intent.action.MAIN';
  static readonly ACTION_VIEW = 'android.intent.action.VIEW';
  static readonly ACTION_EDIT = 'android.intent.action.EDIT';
  static readonly ACTION_SEND = 'android.intent.action.SEND';
  static readonly ACTION_BOOT_COMPLETED = 'android.intent.action.BOOT_COMPLETED';
  static readonly CATEGORY_DEFAULT = 'android.intent.category.DEFAULT';
  static readonly CATEGORY_LAUNCHER = 'android.intent.category.LAUNCHER';
  static readonly CATEGORY_BROWSABLE = 'android.intent.category.BROWSABLE';
  static readonly EXTRA_TEXT = 'android.intent.extra.TEXT';
  static readonly EXTRA_SUBJECT = 'android.intent.extra.SUBJECT';
  static readonly EXTRA_STREAM = 'android.intent.extra.STREAM';
  static readonly EXTRA_INTENT = 'android.intent.extra.INTENT';

  static readonly FLAG_RECEIVER_FOREGROUND = 0x10000000;
  static readonly FLAG_ACTIVITY_TASK_ON_HOME = 0x00004000;
  static readonly FLAG_ACTIVITY_CLEAR_TASK = 0x00008000;
  static readonly FLAG_ACTIVITY_CLEAR_TOP = 0x04000000;
  static readonly FLAG_ACTIVITY_NEW_TASK = 0x10000000;
  static readonly FLAG_ACTIVITY_SINGLE_TOP = 0x20000000;

  static readonly FILL_IN_ACTION = 1;
  static readonly FILL_IN_DATA = 2;
  static readonly FILL_IN_CATEGORIES = 4;
  static readonly FILL_IN_COMPONENT = 8;
  static readonly FILL_IN_PACKAGE = 16;
  static readonly FILL_IN_IDENTIFIER = 256;

  static readonly CREATOR: ParcelableCreator<Intent> = {
    createFromParcel(source: Parcel): Intent {
      const intent = new Intent();
      intent.action = source.readString();
      intent.data = source.readTypedObject(Uri.CREATOR);
      intent.type = source.readString();
      intent.identifier = source.readString();
      intent.packageName = source.readString();
      intent.component = source.readTypedObject(ComponentName.CREATOR);
      intent.flags = source.readInt();
      for (let left = readCount(source, 'categories'); left > 0; left--) {
        intent.categories.add(present('a category', source.readString()));
      }
      intent.extras = source.readTypedObject(Bundle.CREATOR) ?? intent.extras;
      return intent;
    },
  };

  private action: string | null = null;
  private data: Uri | null = null;
  private type: string | null = null;
  private identifier: string | null = null;
  private packageName: string | null = null;
  private component: ComponentName | null = null;
  private flags = 0;
  private categories = new Set<string>();
  private extras = new Bundle();

  constructor(action?: string | null, data?: Uri | null);
  constructor(original: Intent);
  constructor(context: PackageContext, cls: ComponentClass | string);
  constructor(action: string | null, data: Uri | null, context: PackageContext, cls: ComponentClass | string);
  constructor(
    first: string | null | Intent | PackageContext = null,
    second?: Uri | null | ComponentClass | string,
    context?: PackageContext,
    cls?: ComponentClass | string,
  ) {
    if (first instanceof Intent) {
      this.fillIn(first, Intent.FILL_IN_COMPONENT);
    } else if (typeof first === 'object' && typeof first?.getPackageName === 'function') {
      this.setClass(first, second as ComponentClass);
    } else {
      this.setAction(first as string | null).setData((second ?? null) as Uri | null);
      if (context !== undefined) this.setClass(context, cls as ComponentClass);
    }
  }

  getAction(): string | null {
    return this.action;
  }

  setAction(action: string | null): this {
    this.action = checkStringOrNull('The action', action);
    return this;
  }

  getData(): Uri | null {
    return this.data;
  }

  getDataString(): string | null {
    return this.data?.toString() ?? null;
  }

  getScheme(): string | null {
    return this.data?.getScheme() ?? null;
  }

  getType(): string | null {
    return this.type;
  }

  /** Clears the type, as on Android. */
  setData(data: Uri | null): this {
    return this.setDataAndType(data, null);
  }

  /** Clears the data, as on Android. */
  setType(type: string | null): this {
    return this.setDataAndType(null, type);
  }

  setDataAndType(data: Uri | null, type: string | null): this {
    if (data !== null && !(data instanceof Uri)) throw badArgument('The data', 'null or a Uri from Uri.parse()', data);
    this.type = checkStringOrNull('The type', type);
    this.data = data;
    return this;
  }

  getIdentifier(): string | null {
    return this.identifier;
  }

  /** Tells apart intents that are otherwise equal. Filters never look at it. */
  setIdentifier(identifier: string | null): this {
    this.identifier = checkStringOrNull('The identifier', identifier);
    return this;
  }

  getPackage(): string | null {
    return this.packageName;
  }

  setPackage(packageName: string | null): this {
    this.packageName = checkStringOrNull('The package', packageName);
    return this;
  }

  getComponent(): ComponentName | null {
    return this.component;
  }

  setComponent(component: ComponentName | null): this {
    if (component !== null && !(component instanceof ComponentName)) {
      throw badArgument('The component', 'a ComponentName or null', component);
    }
    this.component = component;
    return this;
  }

  setClassName(pkg: string | PackageContext, className: string): this {
    return this.setComponent(new ComponentName(pkg, className));
  }

  setClass(context: PackageContext, cls: ComponentClass): this {
    return this.setComponent(new ComponentName(context, cls));
  }

  getFlags(): number {
    return this.flags;
  }

  setFlags(flags: number): this {
    this.flags = checkInt('The flags', flags);
    return this;
  }

  addFlags(flags: number): this {
    return this.setFlags(this.flags | checkInt('The flags', flags));
  }

  removeFlags(flags: number): this {
    return this.setFlags(this.flags & ~checkInt('The flags', flags));
  }

  /** A copy, or null if there are none. */
  getCategories(): Set<string> | null {
    return this.categories.size === 0 ? null : new Set(this.categories);
  }

  hasCategory(category: string): boolean {
    return this.categories.has(category);
  }

  addCategory(category: string): this {
    this.categories.add(checkString('The category', category));
    return this;
  }

  removeCategory(category: string): this {
    this.categories.delete(category);
    return this;
  }

  /** Takes any value that a parcel can hold. */
  putExtra(name: string, value: unknown): this {
    this.extras.put(name, value);
    return this;
  }

  putStringArrayListExtra(name: string, value: readonly (string | null)[] | null): this {
    this.extras.putStringArrayList(name, value);
    return this;
  }

  putIntegerArrayListExtra(name: string, value: readonly number[] | null): this {
    this.extras.putIntegerArrayList(name, value);
    return this;
  }

  putParcelableArrayListExtra(name: string, value: readonly Parcelable[] | null): this {
    this.extras.putParcelableArrayList(name, value);
    return this;
  }

  putExtras(extras: Intent | BundleValues): this {
    this.extras.putAll(extras instanceof Intent ? extras.extras : extras);
    return this;
  }

  replaceExtras(extras: Intent | BundleValues | null): this {
    this.extras = new Bundle(extras instanceof Intent ? extras.extras : (extras ?? undefined));
    return this;
  }

  removeExtra(name: string): this {
    this.extras.remove(name);
    return this;
  }

  hasExtra(name: string): boolean {
    return this.extras.containsKey(name);
  }

  /** A copy, or null if there are none. */
  getExtras(): Bundle | null {
    return this.extras.isEmpty() ? null : this.extras.clone();
  }

  /** The extra whatever its type, or null. */
  getExtra(name: string): unknown {
    return this.extras.get(name);
  }

  getBooleanExtra(name: string, defaultValue = false): boolean {
    return this.extras.getBoolean(name, defaultValue);
  }

  getIntExtra(name: string, defaultValue = 0): number {
    return this.extras.getInt(name, defaultValue);
  }

  getLongExtra(name: string, defaultValue = 0n): bigint {
    return this.extras.getLong(name, defaultValue);
  }

  getFloatExtra(name: string, defaultValue = 0): number {
    return this.extras.getFloat(name, defaultValue);
  }

  getDoubleExtra(name: string, defaultValue = 0): number {
    return this.extras.getDouble(name, defaultValue);
  }

  getStringExtra(name: string): string | null {
    return this.extras.getString(name);
  }

  getByteArrayExtra(name: string): Uint8Array | null {
    return this.extras.getByteArray(name);
  }

  getIntArrayExtra(name: string): number[] | null {
    return this.extras.getIntArray(name);
  }

  getStringArrayExtra(name: string): (string | null)[] | null {
    return this.extras.getStringArray(name);
  }

  getBooleanArrayExtra(name: string): boolean[] | null {
    return this.extras.getBooleanArray(name);
  }

  getLongArrayExtra(name: string): bigint[] | null {
    return this.extras.getLongArray(name);
  }

  getDoubleArrayExtra(name: string): number[] | null {
    return this.extras.getDoubleArray(name);
  }

  getStringArrayListExtra(name: string): (string | null)[] | null {
    return this.extras.getStringArrayList(name);
  }

  getIntegerArrayListExtra(name: string): number[] | null {
    return this.extras.getIntegerArrayList(name);
  }

  getCharSequenceExtra(name: string): string | null {
    return this.extras.getCharSequence(name);
  }

  getBundleExtra(name: string): Bundle | null {
    return this.extras.getBundle(name);
  }

  getParcelableExtra<T = Parcelable>(name: string, type?: { readonly prototype: T }): T | null {
    return this.extras.getParcelable(name, type);
  }

  getParcelableArrayListExtra<T = Parcelable>(name: string, type?: { readonly prototype: T }): T[] | null {
    return this.extras.getParcelableArrayList(name, type);
  }

  /** The extras are copied shallowly. */
  clone(): Intent {
    return new Intent(this);
  }

  /** A copy without extras and flags. */
  cloneFilter(): Intent {
    return this.clone().replaceExtras(null).setFlags(0);
  }

  /** Compares everything but extras and flags. */
  filterEquals(other: Intent | null): boolean {
    return other instanceof Intent && other.filterKey() === this.filterKey();
  }

  /** @internal Equal for two intents exactly when `filterEquals` holds. */
  filterKey(): string {
    const { action, type, identifier, packageName } = this;
    const component = this.component?.flattenToString() ?? null;
    const categories = [...this.categories].sort();
    return JSON.stringify([action, this.getDataString(), type, identifier, packageName, component, categories]);
  }

  /**
   * Takes from `other` the fields that are empty here, and those that the `FILL_IN_` flags name. The component is taken
   * only by its flag. Extras merge, ours winning. Returns the flags of the fields taken.
   */
  fillIn(other: Intent, flags: number): number {
    if (!(other instanceof Intent)) throw badArgument('What fills in', 'an Intent', other);
    checkInt('The flags', flags);
    let taken = 0;
    const takes = (flag: number, offered: boolean, empty: boolean): boolean => {
      if (offered && (empty || (flags & flag) !== 0)) taken |= flag;
      return (taken & flag) !== 0;
    };
    if (takes(Intent.FILL_IN_ACTION, other.action !== null, this.action === null)) this.action = other.action;
    if (takes(Intent.FILL_IN_DATA, (other.data ?? other.type) !== null, (this.data ?? this.type) === null)) {
      this.setDataAndType(other.data, other.type);
    }
    if (takes(Intent.FILL_IN_IDENTIFIER, other.identifier !== null, this.identifier === null)) {
      this.identifier = other.identifier;
    }
    if (takes(Intent.FILL_IN_CATEGORIES, other.categories.size > 0, this.categories.size === 0)) {
      this.categories = new Set(other.categories);
    }
    if (takes(Intent.FILL_IN_PACKAGE, other.packageName !== null, this.packageName === null)) {
      this.packageName = other.packageName;
    }
    if (takes(Intent.FILL_IN_COMPONENT, other.component !== null, false)) this.component = other.component;
    this.flags |= other.flags;
    this.extras = other.extras.clone().putAll(this.extras);
    return taken;
  }

  /** Leaves out the extras' values, which may be private, since this text goes into logs and errors. */
  toString(): string {
    return `Intent { ${[...this.describeFields(), ...(this.extras.isEmpty() ? [] : ['(has extras)']), '}'].join(' ')}`;
  }

  /** @internal */
  [INSPECT](depth: number | null, options: object, inspect: (value: unknown, options: object) => string): string {
    if (this.extras.isEmpty()) return this.toString();
    const extras = inspect(this.extras, { ...options, depth: (depth ?? 16) - 1 });
    return `Intent { ${[...this.describeFields(), `extras=${extras}`].join(' ')} }`;
  }

  writeToParcel(dest: Parcel, _flags?: number): void {
    dest.writeString(this.action);
    dest.writeTypedObject(this.data);
    dest.writeString(this.type);
    dest.writeString(this.identifier);
    dest.writeString(this.packageName);
    dest.writeTypedObject(this.component);
    dest.writeInt(this.flags);
    dest.writeInt(this.categories.size);
    for (const category of this.categories) dest.writeString(category);
    dest.writeTypedObject(this.extras.isEmpty() ? null : this.extras);
  }

  /** Replaces every field. This is how an `out` argument is filled. */
  readFromParcel(source: Parcel): void {
    Object.assign(this, Intent.CREATOR.createFromParcel(source));
  }

  private describeFields(): string[] {
    const fields = {
      act: this.action,
      cat: this.categories.size === 0 ? null : `[${[...this.categories]}]`,
      dat: this.data,
      typ: this.type,
      id: this.identifier,
      flg: this.flags === 0 ? null : `0x${(this.flags >>> 0).toString(16)}`,
      pkg: this.packageName,
      cmp: this.component?.flattenToShortString() ?? null,
    };
    return Object.entries(fields).flatMap(([label, value]) => (value === null ? [] : `${label}=${forLog(`${value}`)}`));
  }
}

/** The daemon logs the intents of any sender, so a field can neither flood the log nor drive a terminal. */
function forLog(text: string): string {
  return (text.length > 200 ? `${text.slice(0, 200)}…` : text).replace(/\p{Cc}/gu, encodeURIComponent);
}

/** @internal */
export function checkIntent(value: unknown): Intent {
  if (value instanceof Intent) return value;
  throw badArgument('The intent', 'an Intent', value);
}

/** @internal */
export function checkIntents(value: unknown): Intent[] {
  if (Array.isArray(value) && value.length > 0) return Array.from(value, checkIntent);
  throw badArgument('The intents', 'an array of one Intent or more', value);
}

registerParcelable('android.content.Intent', Intent);
