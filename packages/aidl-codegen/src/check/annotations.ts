import type { Type, Value } from '../model/model.ts';
import { didYouMean } from '../source/suggest.ts';
import type { Annotation, DeclarationSyntax, Name } from '../syntax/tree.ts';
import { type CheckContext, checkUnique } from './context.ts';

export type Target = DeclarationSyntax['kind'] | 'method' | 'field' | 'constant' | 'type';

export interface CheckedAnnotation {
  readonly name: Name;
  readonly values: ReadonlyMap<string, Value>;
}

export type Annotations = ReadonlyMap<string, CheckedAnnotation>;

interface Rule {
  readonly on: readonly Target[];
  readonly takes?: Readonly<Record<string, Type>>;
  readonly needs?: string;
}

const BOOLEAN: Type = { kind: 'boolean' };
const STRING: Type = { kind: 'String' };
const STRINGS: Type = { kind: 'array', element: STRING };

const STRUCTURED: Target[] = ['parcelable', 'union'];
const DECLARED: Target[] = [...STRUCTURED, 'interface', 'unstructured', 'enum'];
const DECLARED_OR_MEMBER: Target[] = [...DECLARED, 'method', 'field', 'constant'];
const ANYWHERE: Target[] = [...DECLARED_OR_MEMBER, 'type'];

function flags(...names: string[]): Record<string, Type> {
  return Object.fromEntries(names.map((name) => [name, BOOLEAN]));
}

/** All that Android has. Most steer its Java, C++ or Rust output, and are only checked here. */
const RULES = new Map(
  Object.entries<Rule>({
    nullable: { on: ['type'], takes: flags('heap') },
    utf8InCpp: { on: ['type'] },
    VintfStability: { on: DECLARED },
    Descriptor: { on: ['interface'], takes: { value: STRING }, needs: 'value' },
    SensitiveData: { on: ['interface'] },
    JavaDefault: { on: ['interface'] },
    JavaDelegator: { on: ['interface'] },
    EnforcePermission: { on: ['interface', 'method'], takes: { value: STRING, anyOf: STRINGS, allOf: STRINGS } },
    PermissionManuallyEnforced: { on: ['interface', 'method'] },
    RequiresNoPermission: { on: ['interface', 'method'] },
    PropagateAllowBlocking: { on: ['method'] },
    Backing: { on: ['enum'], takes: { type: STRING }, needs: 'type' },
    FixedSize: { on: STRUCTURED },
    RustDerive: { on: STRUCTURED, takes: flags('Copy', 'Clone', 'PartialOrd', 'Ord', 'PartialEq', 'Eq', 'Hash') },
    JavaDerive: { on: [...STRUCTURED, 'enum'], takes: flags('toString', 'equals') },
    JavaOnlyImmutable: { on: [...STRUCTURED, 'unstructured'] },
    JavaOnlyStableParcelable: { on: ['unstructured'] },
    NdkOnlyStableParcelable: { on: ['unstructured'] },
    RustOnlyStableParcelable: { on: ['unstructured'] },
    SuppressWarnings: { on: DECLARED_OR_MEMBER, takes: { value: STRINGS }, needs: 'value' },
    UnsupportedAppUsage: {
      on: DECLARED_OR_MEMBER,
      takes: {
        expectedSignature: STRING,
        implicitMember: STRING,
        maxTargetSdk: { kind: 'int' },
        publicAlternatives: STRING,
        trackingBug: { kind: 'long' },
      },
    },
    JavaPassthrough: { on: ANYWHERE, takes: { annotation: STRING }, needs: 'annotation' },
    JavaSuppressLint: { on: ANYWHERE, takes: { value: STRINGS }, needs: 'value' },
  }),
);

/** Returns the annotations that are in order. A member's list serves its type too, hence several targets. */
export function checkAnnotations(
  context: CheckContext,
  written: readonly Annotation[],
  ...targets: Target[]
): Annotations {
  const checked = new Map<string, CheckedAnnotation>();
  checkUnique(
    context,
    written.filter(({ name }) => name.text !== 'JavaPassthrough'),
    'annotation',
    { hint: 'remove one' },
  );
  for (const annotation of written) {
    const { name } = annotation;
    const rule = RULES.get(name.text);
    if (!rule) {
      const hint = didYouMean(name.text, RULES.keys()) ?? 'AIDL has a fixed set of annotations; remove it';
      context.reporter.error(name, `unknown annotation @${name.text}`, hint);
    } else if (!targets.some((target) => rule.on.includes(target))) {
      context.reporter.error(name, `@${name.text} does not belong here`, `it applies to: ${rule.on.join(', ')}`);
    } else {
      const values = checkParameters(context, annotation, rule);
      if (values) checked.set(name.text, { name, values });
    }
  }
  return checked;
}

function checkParameters(context: CheckContext, annotation: Annotation, rule: Rule): Map<string, Value> | undefined {
  const { reporter, constants } = context;
  const { takes = {}, needs } = rule;
  const title = `@${annotation.name.text}`;
  const values = new Map<string, Value>();
  checkUnique(context, annotation.parameters, 'parameter');
  for (const { name, value: expression } of annotation.parameters) {
    if (!Object.hasOwn(takes, name.text)) {
      const hint = `it takes ${Object.keys(takes).join(', ') || 'none'}`;
      return reporter.error(name, `${title} has no parameter '${name.text}'`, hint);
    }
    const value = constants.valueAs(takes[name.text] as Type, expression, undefined);
    if (value === undefined) return undefined;
    values.set(name.text, value);
  }
  if (!needs || values.has(needs)) return values;
  return reporter.error(annotation.name, `${title} needs the parameter '${needs}'`, `write ${title}(${needs}=...)`);
}
