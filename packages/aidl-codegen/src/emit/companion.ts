// Each AIDL type is a TypeScript type and an object of the same name, which holds its constants and its nested types.
import type { Declaration } from '../model/model.ts';
import { keyOf } from './identifiers.ts';
import type { Module } from './module.ts';
import { block, documented, tallList } from './text.ts';
import { typeParametersText, valueText } from './types.ts';

export interface Property {
  readonly key: string;
  readonly value: string;
  /** For the `.d.ts` file. */
  readonly type: string;
  readonly doc?: string | undefined;
}

/** A property whose value is its own type. */
export function literalProperty(key: string, value: string, doc?: string): Property {
  return { key, value, type: value, doc };
}

/** `aliases` are further statements for the namespace of types. */
export function emitCompanion(
  module: Module,
  declaration: Declaration,
  own: Property[],
  aliases: string[] = [],
): string[] {
  const name = module.nameOf(declaration, 'value');
  const keyword = module.exportKeyword(declaration);
  const properties: Property[] = [
    ...own,
    ...declaration.constants.map((constant) => {
      const value = valueText(module, constant.type, constant.value ?? 0);
      return literalProperty(keyOf(declaration, constant), value, constant.doc);
    }),
    ...[...declaration.nested.values()].map((inner) => {
      const value = module.nameOf(inner, 'value');
      return { key: keyOf(declaration, inner), value, type: `typeof ${value}` };
    }),
  ];

  const object = module.hasCode
    ? tallList(
        `${keyword}const ${name} = {`,
        properties.map(({ key, value, doc }) => documented(doc, `${key}: ${value}`)),
        `}${module.typed(' as const')};`,
      )
    : block(
        `${keyword}declare const ${name}: {`,
        properties.map(({ key, type, doc }) => documented(doc, `readonly ${key}: ${type};`)),
        '};',
      );
  const statements = [documented(declaration.doc, object)];
  const types = [...aliases, ...nestedAliases(module, declaration)];
  if (module.hasTypes && types.length > 0) statements.push(block(`${keyword}declare namespace ${name} {`, types));
  return statements;
}

function nestedAliases(module: Module, owner: Declaration): string[] {
  return [...owner.nested.values()].flatMap((inner) => {
    const key = keyOf(owner, inner);
    const name = module.nameOf(inner, 'type');
    const parameters = typeParametersText(module, inner);
    const deeper = [
      ...(inner.kind === 'interface' ? [`type Stub = ${name}.Stub;`] : []),
      ...nestedAliases(module, inner),
    ];
    const alias = documented(inner.doc, `type ${key}${parameters} = ${name}${parameters};`);
    return deeper.length === 0 ? alias : [alias, block(`namespace ${key} {`, deeper)];
  });
}
