// Structured parcelables and unions.
import { type Declaration, hasDefault, type Type, type Variable } from '../model/model.ts';
import { Codecs } from './codecs.ts';
import { emitCompanion, literalProperty, type Property } from './companion.ts';
import { keyOf } from './identifiers.ts';
import type { Module } from './module.ts';
import {
  alternatives,
  angled,
  block,
  conditional,
  documented,
  list,
  lowerFirst,
  quote,
  tallList,
  upperFirst,
} from './text.ts';
import { defaultText, genericName, typeParametersText, typeText } from './types.ts';

/** The function that makes a value from the defaults. */
interface Creator {
  /** In JavaScript, only the name before the colon is kept. */
  readonly parameter: string;
  readonly value: string;
}

export function emitStructured(module: Module, declaration: Declaration, shared: Codecs): string[] {
  const isUnion = declaration.kind === 'union';
  const statements: string[] = [];
  if (module.hasTypes)
    statements.push(documented(declaration.doc, (isUnion ? unionType : recordType)(module, declaration)));

  const name = module.nameOf(declaration, 'value');
  const type = genericName(module, declaration);
  const typeParameters = typeParametersText(module, declaration);
  const properties: Property[] = [literalProperty('descriptor', quote(declaration.qualifiedName))];

  const creator = (isUnion ? unionCreator : recordCreator)(module, declaration);
  const create = creator && module.take(`create${upperFirst(name)}`);
  if (creator && create) {
    const parameter = module.hasTypes ? creator.parameter : creator.parameter.replace(/\??:.*/, '');
    const head = list(
      `function ${create}${module.typed(typeParameters)}(`,
      parameter ? [parameter] : [],
      `)${module.typed(`: ${type}`)} {`,
    );
    if (module.hasCode) statements.push(block(head, [creator.value]));
    const doc = isUnion
      ? 'Makes the default value.'
      : 'Makes a value in which the fields that are left out have their defaults.';
    properties.push({ key: 'create', value: create, type: `${typeParameters}(${creator.parameter}) => ${type}`, doc });
  }

  const codec = module.take(`${lowerFirst(name)}Codec`);
  const codecType = `${module.aidl}.Codec<${type}>`;
  const variables = new Map(
    declaration.typeParameters.map((it) => [it, module.take(`${unusedMark(declaration, it)}${lowerFirst(it)}Codec`)]),
  );
  const parameters = [...variables].map(([it, variable]) => {
    return variable + module.typed(`: ${module.aidl}.Codec<${module.typeParameter(it)}>`);
  });
  if (module.hasCode) {
    const codecs = variables.size === 0 ? shared : new Codecs(module, variables);
    const parts = isUnion ? [unionFields(declaration, codecs)] : recordFunctions(module, declaration, codecs);
    const factory = `${module.aidl}.${isUnion ? 'union' : 'record'}${module.typed(`<${type}>`)}(`;
    const call = (head: string): string =>
      tallList(head + factory, [quote(declaration.name), ...parts, ...(create ? [create] : [])], ');');
    if (variables.size === 0) {
      statements.push(call(`const ${codec}${module.typed(`: ${codecType}`)} = `));
    } else {
      const head = list(
        `function ${codec}${module.typed(typeParameters)}(`,
        parameters,
        `)${module.typed(`: ${codecType}`)} {`,
      );
      statements.push(block(head, [...codecs.definitions, call('return ')]));
    }
  }
  const signature = variables.size === 0 ? '' : `${typeParameters}(${parameters.join(', ')}) => `;
  properties.push({ key: 'codec', value: codec, type: signature + codecType });
  return [...statements, ...emitCompanion(module, declaration, properties)];
}

function typeHead(module: Module, declaration: Declaration): string {
  const parameters = declaration.typeParameters.map((it) => unusedMark(declaration, it) + module.typeParameter(it));
  return module.nameOf(declaration, 'type') + angled(parameters);
}

/** A type parameter may be a mere label. An underscore tells `noUnusedParameters` that this is meant. */
function unusedMark({ fields }: Declaration, parameter: string): string {
  return fields.some(({ type }) => mentions(type, parameter)) ? '' : '_';
}

function mentions(type: Type, parameter: string): boolean {
  if ('element' in type) return mentions(type.element, parameter);
  if (type.kind === 'declared') return type.typeArguments.some((argument) => mentions(argument, parameter));
  return type.kind === 'parameter' && type.name === parameter;
}

function recordType(module: Module, declaration: Declaration): string {
  return block(
    `${module.exportKeyword(declaration)}interface ${typeHead(module, declaration)} {`,
    declaration.fields.map((field) =>
      documented(field.doc, `${keyOf(declaration, field)}: ${typeText(module, field.type)};`),
    ),
  );
}

function recordCreator(module: Module, declaration: Declaration): Creator {
  const type = genericName(module, declaration);
  const required = declaration.fields.filter((field) => !hasDefault(field.type));
  const keys = required.map((field) => quote(keyOf(declaration, field))).join(' | ');
  const parameter = keys ? `fields: Partial<${type}> & Pick<${type}, ${keys}>` : `fields?: Partial<${type}>`;
  if (!module.hasCode) return { parameter, value: '' };
  const defaults = declaration.fields
    .filter((field) => hasDefault(field.type))
    .map((field) => `${keyOf(declaration, field)}: ${defaultText(module, field)}`);
  return { parameter, value: list('return {', [...defaults, '...fields'], '};') };
}

/** The writer and the reader. A field that an older sender does not know of takes its default. */
function recordFunctions(module: Module, declaration: Declaration, codecs: Codecs): string[] {
  if (declaration.fields.length === 0) return ['() => []', '() => ({})'];
  const writes: string[] = [];
  const reads: string[] = [];
  for (const [index, field] of declaration.fields.entries()) {
    const key = keyOf(declaration, field);
    const codec = codecs.of(field.type);
    const fallback = defaultText(module, field);
    const value = mayBeLeftOut(field) ? conditional('', isLeftOut(key), `${fallback}`, `value.${key}`) : `value.${key}`;
    writes.push(list(`${codec}.write(`, ['parcel', value, quote(key)], ')'));
    const read = `${codec}.read(parcel, wire[${index}], ${quote(key)})`;
    reads.push(
      fallback === undefined ? `${key}: ${read}` : conditional(`${key}: `, `wire.length > ${index}`, read, fallback),
    );
  }
  return [list('(parcel, value) => [', writes, ']'), list('(parcel, wire) => ({', reads, '})')];
}

/** Only where the file itself says what to use instead, so that a misspelt field is not lost in silence. */
function mayBeLeftOut({ value, type }: Variable): boolean {
  return value !== undefined || type.nullable === true;
}

function isLeftOut(key: string): string {
  return key in Object.prototype ? `!Object.hasOwn(value, ${quote(key)})` : `value.${key} === undefined`;
}

function unionType(module: Module, declaration: Declaration): string {
  return alternatives(
    `${module.exportKeyword(declaration)}type ${typeHead(module, declaration)} =`,
    declaration.fields.map(({ name, type, doc }) => {
      const members = [`tag: ${quote(name)};`, documented(doc, `value: ${typeText(module, type)};`)];
      return doc === undefined ? `{ ${members.join(' ').slice(0, -1)} }` : block('{', members).replaceAll('\n', '\n  ');
    }),
  );
}

function unionCreator(module: Module, { fields: [first] }: Declaration): Creator | undefined {
  if (!first || !hasDefault(first.type)) return undefined;
  const members = module.hasCode ? [`tag: ${quote(first.name)}`, `value: ${defaultText(module, first)}`] : [];
  return { parameter: '', value: list('return {', members, '};') };
}

function unionFields({ fields }: Declaration, codecs: Codecs): string {
  return list(
    '() => [',
    fields.map(({ name, type }) => `[${quote(name)}, ${codecs.of(type)}]`),
    ']',
  );
}
