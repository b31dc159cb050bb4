import type { Parcel } from '../parcel/parcel.ts';
import { type Parcelable, type ParcelableCreator, registerParcelable } from '../parcel/parcelable.ts';
import { badArgument, checkString, fromParcel, INSPECT } from './checks.ts';

/** A Context, or anything else that knows its package. An outside program has none. */
export interface PackageContext {
  getPackageName(): string | null;
}

/** A component's class. Its name must be the name under which the app's entry exports it. */
export type ComponentClass = abstract new (...args: never[]) => unknown;

/** Names one service, activity or receiver. Immutable. */
export class ComponentName implements Parcelable {
  static readonly CREATOR: ParcelableCreator<ComponentName> = {
    createFromParcel: (source) =>
      fromParcel(
        'ComponentName',
        () => new ComponentName(source.readString() as string, source.readString() as string),
      ),
  };

  private readonly packageName: string;
  private readonly className: string;

  /** A class stands for the name `.ItsName`, and a name that starts with a dot is relative to the package. */
  constructor(pkg: string | PackageContext, cls: string | ComponentClass) {
    const packageName =
      typeof pkg === 'object' && typeof pkg?.getPackageName === 'function' ? pkg.getPackageName() : pkg;
    if (typeof packageName !== 'string' || packageName === '' || packageName.includes('/')) {
      throw badArgument('The package', 'a name such as "com.example.app", or the Context of an app', packageName);
    }
    const className = typeof cls === 'function' && cls.name !== '' ? `.${cls.name}` : cls;
    if (typeof className !== 'string' || className === '' || className === '.') {
      throw badArgument('The class', 'a name such as "com.example.app.Foo", or a named class', cls);
    }
    this.packageName = packageName;
    this.className = className.startsWith('.') ? packageName + className : className;
    if (this.className.startsWith('.'))
      throw badArgument('The package', 'a name that starts with a letter', packageName);
  }

  static createRelative(pkg: string | PackageContext, cls: string): ComponentName {
    return new ComponentName(pkg, cls);
  }

  /** Reads "package/class" or "package/.Class". Gives null for anything else. */
  static unflattenFromString(text: string): ComponentName | null {
    const match = /^([^/.][^/]*)\/(?!\.$)(.+)$/s.exec(checkString('The component name', text));
    return match && new ComponentName(match[1] as string, match[2] as string);
  }

  getPackageName(): string {
    return this.packageName;
  }

  getClassName(): string {
    return this.className;
  }

  getShortClassName(): string {
    return this.className.startsWith(`${this.packageName}.`)
      ? this.className.slice(this.packageName.length)
      : this.className;
  }

  flattenToString(): string {
    return `${this.packageName}/${this.className}`;
  }

  flattenToShortString(): string {
    return `${this.packageName}/${this.getShortClassName()}`;
  }

  toShortString(): string {
    return `{${this.flattenToString()}}`;
  }

  equals(other: unknown): boolean {
    return (
      other instanceof ComponentName && other.packageName === this.packageName && other.className === this.className
    );
  }

  toString(): string {
    return `ComponentInfo${this.toShortString()}`;
  }

  /** @internal */
  [INSPECT](): string {
    return this.toString();
  }

  writeToParcel(dest: Parcel, _flags?: number): void {
    dest.writeString(this.packageName);
    dest.writeString(this.className);
  }
}

registerParcelable('android.content.ComponentName', ComponentName);
