import { InputError, inLineOrder, type Problem } from '../input/problems.ts';
import type { Path, Source } from '../input/source.ts';
import { closest } from '../input/suggest.ts';
import { DATA_KEYS, PROTECTION_LEVELS, UNRESOLVED_PERMISSION } from './schema.ts';
import {
  type AttributeRule,
  isRemoval,
  LEAVE_OUT,
  literalOf,
  readAttributes,
  type XmlContext,
} from './xml-attributes.ts';
import type { Element } from './xml-tree.ts';

type Rules = Record<string, AttributeRule>;
type Fields = Record<string, unknown>;

const toBoolean = (text: string): unknown => (/^(true|false)$/i.test(text) ? text.toLowerCase() === 'true' : text);
const toInteger = (text: string): unknown => (/^([+-]?\d+|0x[\da-f]+)$/i.test(text) ? Number(text) : text);
/** Android's resource compiler takes one level of backslashes away before a pattern is read. */
const toPattern = (text: string): string => text.replace(/\\(.)/g, '$1');

/** Of "signature|privileged" only the base level counts. */
function toProtectionLevel(text: string): string {
  const parts = text.split('|').map((part) => part.trim());
  const base = PROTECTION_LEVELS.findLast((level) => parts.includes(level));
  const misspelt = parts.find((part) => !PROTECTION_LEVELS.some((l) => l === part) && closest(part, PROTECTION_LEVELS));
  return misspelt ?? base ?? text;
}

const NAMED: Rules = { name: { safeValue: LEAVE_OUT } };
const PERMISSION: Rules = { ...NAMED, protectionLevel: { convert: toProtectionLevel, safeValue: 'signature' } };
const APPLICATION: Rules = {
  enabled: { convert: toBoolean, safeValue: false },
  permission: { convert: (text) => text || null, safeValue: UNRESOLVED_PERMISSION },
  process: { convert: (text) => text || undefined, safeValue: undefined },
};
const COMPONENT: Rules = { ...NAMED, ...APPLICATION, exported: { convert: toBoolean, safeValue: false } };
const SERVICE: Rules = {
  ...COMPONENT,
  isolatedProcess: { convert: toBoolean, safeValue: true },
  durable: { convert: toBoolean, safeValue: true },
};
const ACTIVITY: Rules = { ...COMPONENT, parentActivityName: { safeValue: undefined } };
const FILTER: Rules = { priority: { convert: toInteger, safeValue: undefined } };
const DATA: Rules = {
  ...Object.fromEntries(DATA_KEYS.map((key) => [key, { safeValue: LEAVE_OUT }])),
  port: { convert: toInteger, safeValue: LEAVE_OUT },
  pathPattern: { convert: toPattern, safeValue: LEAVE_OUT },
  sspPattern: { convert: toPattern, safeValue: LEAVE_OUT },
};

const USES_PERMISSION = ['uses-permission', 'uses-permission-sdk-23', 'uses-permission-sdk-m'];
const CHILDREN: Record<string, string[]> = {
  manifest: ['application', 'permission', ...USES_PERMISSION],
  application: ['service', 'activity', 'receiver'],
  service: ['intent-filter'],
  activity: ['intent-filter'],
  receiver: ['intent-filter'],
  'intent-filter': ['action', 'category', 'data'],
};

/** Translates an AndroidManifest.xml to the nodebinder.json form. Adds to `warnings`. */
export function xmlManifestSource(root: Element, file: string, packageName: string, warnings: Problem[]): Source {
  const context: XmlContext = { file, packageName, errors: [], warnings };
  const origins = new Map<string, { line: number; name: string }>();

  /** Returns undefined for an element that is left out. */
  function readFields(element: Element, rules: Rules, path: Path): Fields | undefined {
    const read = readAttributes(element, rules, context);
    if (read.some(({ value }) => value === LEAVE_OUT)) return undefined;
    origins.set(path.join(), { line: element.line, name: `<${element.name}>` });
    for (const key of Object.keys(rules)) {
      const attribute = read.find((entry) => entry.attribute.localName === key)?.attribute;
      const name = `${attribute?.name ?? `android:${key}`} of <${element.name}>`;
      origins.set([...path, key].join(), { line: (attribute ?? element).line, name });
    }
    return Object.fromEntries(read.map(({ attribute, value }) => [attribute.localName, value]));
  }

  function readList<T>(elements: Element[], path: Path, read: (element: Element, path: Path) => T | undefined): T[] {
    const list: T[] = [];
    for (const element of elements) {
      const item = read(element, [...path, list.length]);
      if (item !== undefined) list.push(item);
    }
    return list;
  }

  function readNames(elements: Element[], path: Path): unknown[] {
    const items = readList(elements, path, (element, itemPath) => {
      const fields = readFields(element, NAMED, itemPath);
      const origin = origins.get([...itemPath, 'name'].join());
      if (fields && origin) origins.set(itemPath.join(), origin);
      return fields;
    });
    return items.map((fields) => fields.name);
  }

  function readFilter(element: Element, path: Path): Fields | undefined {
    const children = childrenOf(element, context);
    const data = children('data').map((child, index) => readFields(child, DATA, [...path, 'data', index]));
    const advanced = children('data')
      .flatMap((child) => child.attributes)
      .find(({ localName }) => localName.endsWith('AdvancedPattern'));
    if (advanced) {
      const message = `${advanced.name} is not supported, so this <intent-filter> is left out.`;
      warnings.push({ file, line: advanced.line, message });
    }
    // Without one of its data tests, a filter would accept more than its author meant.
    if (advanced || data.includes(undefined)) return undefined;
    return {
      ...readFields(element, FILTER, path),
      actions: readNames(children('action'), [...path, 'actions']),
      categories: readNames(children('category'), [...path, 'categories']),
      data,
    };
  }

  function readComponents(elements: Element[], key: string, rules: Rules): Fields[] {
    return readList(elements, [key], (element, path) => {
      const fields = readFields(element, rules, path);
      const filters = childrenOf(element, context)('intent-filter');
      return fields && { ...fields, intentFilters: readList(filters, [...path, 'intentFilters'], readFilter) };
    });
  }

  const children = childrenOf(root, context);
  const [application = { ...root, attributes: [], children: [] }, second] = children('application');
  if (second) context.errors.push({ file, line: second.line, message: 'A manifest has only one <application>.' });
  const components = childrenOf(application, context);
  const value = {
    ...readFields(application, APPLICATION, []),
    label: literalOf(application, 'label'),
    usesPermissions: readNames(children(...USES_PERMISSION), ['usesPermissions']),
    permissions: readList(children('permission'), ['permissions'], (child, path) =>
      readFields(child, PERMISSION, path),
    ),
    services: readComponents(components('service'), 'services', SERVICE),
    activities: readComponents(components('activity'), 'activities', ACTIVITY),
    receivers: readComponents(components('receiver'), 'receivers', COMPONENT),
  };
  if (context.errors.length > 0) throw new InputError(...inLineOrder(context.errors).slice(0, 50));

  const originOf = (path: Path): { line: number; name: string } =>
    origins.get(path.join()) ?? originOf(path.slice(0, -1));
  return { file, value, lineOf: (path) => originOf(path).line, nameOf: (path) => originOf(path).name };
}

/** Reports children that are misspelt or misplaced, and returns a function that picks the rest by name. */
function childrenOf(parent: Element, { file, errors, warnings }: XmlContext): (...names: string[]) => Element[] {
  const known = CHILDREN[parent.name] ?? [];
  for (const { name, line } of parent.children.filter((child) => !known.includes(child.name))) {
    const meant = closest(name, known);
    const home = Object.keys(CHILDREN).find((key) => CHILDREN[key]?.includes(name));
    if (meant) errors.push({ file, line, message: `Unknown element <${name}>. Did you mean <${meant}>?` });
    else if (home) {
      const message = `<${name}> has no effect inside <${parent.name}>. It belongs in an element such as <${home}>.`;
      warnings.push({ file, line, message });
    }
  }
  return (...names) => parent.children.filter((child) => names.includes(child.name) && !isRemoval(child));
}
