import type { Problem } from '../input/problems.ts';
import { closest } from '../input/suggest.ts';
import { APPLICATION_ID } from './schema.ts';
import type { Attribute, Element } from './xml-tree.ts';

const ANDROID_NAMESPACE = 'http://schemas.android.com/apk/res/android';
const TOOLS_NAMESPACE = 'http://schemas.android.com/tools';

/** Marks the element that an attribute belongs to as unusable. */
export const LEAVE_OUT = Symbol('leave out');

export interface AttributeRule {
  /** Text that does not convert is returned as it is, for the schema to refuse by name. */
  readonly convert?: (text: string) => unknown;
  /** Stands in for a value that only Android's build tools could supply; undefined means the default. */
  readonly safeValue: unknown;
}

export interface XmlContext {
  readonly file: string;
  readonly packageName: string;
  readonly errors: Problem[];
  readonly warnings: Problem[];
}

export interface ReadAttribute {
  readonly attribute: Attribute;
  readonly value: unknown;
}

/** Reads the `android:` attributes that have a rule. Others are passed over, unless they look like a slip. */
export function readAttributes(
  element: Element,
  rules: Readonly<Record<string, AttributeRule>>,
  context: XmlContext,
): ReadAttribute[] {
  const read: ReadAttribute[] = [];
  for (const attribute of element.attributes) {
    const rule = Object.hasOwn(rules, attribute.localName) ? rules[attribute.localName] : undefined;
    if (rule && attribute.namespace === ANDROID_NAMESPACE) {
      read.push({ attribute, value: readValue(attribute, rule, element, context) });
    } else {
      const message = describeSlip(attribute, element, Object.keys(rules));
      if (message) context.errors.push({ file: context.file, line: attribute.line, message });
    }
  }
  return read;
}

/** Whether the element only tells Android's manifest merger to remove a library's declaration. */
export function isRemoval({ attributes }: Element): boolean {
  return attributes.some(
    ({ namespace, localName, value }) =>
      namespace === TOOLS_NAMESPACE && localName === 'node' && /^remove(All)?$/.test(value.trim()),
  );
}

/** For an attribute that is only shown. Most real ones are resource references, which deserve no warning. */
export function literalOf({ attributes }: Element, name: string): string | undefined {
  const text = attributes.find((each) => each.namespace === ANDROID_NAMESPACE && each.localName === name)?.value.trim();
  return text && !needsBuildTools(text) ? text : undefined;
}

export function needsBuildTools(text: string): boolean {
  return /^[@?]|\$\{/.test(text);
}

function readValue(attribute: Attribute, rule: AttributeRule, element: Element, context: XmlContext): unknown {
  const text = attribute.value.trim().replaceAll(APPLICATION_ID, context.packageName);
  if (!needsBuildTools(text)) return rule.convert ? rule.convert(text) : text;

  const { safeValue } = rule;
  const outcome =
    safeValue === LEAVE_OUT
      ? `this <${element.name === 'data' ? 'intent-filter' : element.name}> is left out`
      : `${safeValue === undefined ? 'the default' : JSON.stringify(safeValue)} is used`;
  const message = `${attribute.name}="${attribute.value}" cannot be resolved, so ${outcome}.`;
  context.warnings.push({ file: context.file, line: attribute.line, message });
  return safeValue;
}

/** Passing over a mistyped `android:permission` would leave a service unguarded, so near misses are errors. */
function describeSlip(
  { name, localName, namespace }: Attribute,
  element: Element,
  known: string[],
): string | undefined {
  const meant = closest(localName, known);
  if (meant === undefined) return undefined;
  if (namespace === ANDROID_NAMESPACE) {
    return `Unknown attribute ${name}. Did you mean "${name.slice(0, -localName.length)}${meant}"?`;
  }
  const alsoWrittenRight = element.attributes.some((a) => a.namespace === ANDROID_NAMESPACE && a.localName === meant);
  if (alsoWrittenRight || namespace === TOOLS_NAMESPACE) return undefined;
  if (namespace === '') return `The attribute ${name} needs its prefix. Did you mean "android:${meant}"?`;
  return `${name} is not in Android's namespace. Write android:${meant}, with xmlns:android="${ANDROID_NAMESPACE}" on <manifest>.`;
}
