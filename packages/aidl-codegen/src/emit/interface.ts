// An interface: the client's type, the table of methods, the proxy and the stub.
import { PARCEL_FILE_DESCRIPTOR } from '../model/framework.ts';
import { type Declaration, declarationOf, describeType, type Method, type Parameter } from '../model/model.ts';
import type { Codecs } from './codecs.ts';
import { emitCompanion, literalProperty } from './companion.ts';
import { keyOf, Scope } from './identifiers.ts';
import type { Module } from './module.ts';
import { block, documented, list, lowerFirst, quote, tallList } from './text.ts';
import { typeText } from './types.ts';

export function emitInterface(module: Module, declaration: Declaration, codecs: Codecs): string[] {
  return new InterfaceEmitter(module, declaration, codecs).statements();
}

class InterfaceEmitter {
  readonly #module: Module;
  readonly #declaration: Declaration;
  readonly #codecs: Codecs;
  readonly #name: string;
  readonly #definition: string;
  readonly #proxy: string;
  readonly #stub: string;

  constructor(module: Module, declaration: Declaration, codecs: Codecs) {
    this.#module = module;
    this.#declaration = declaration;
    this.#codecs = codecs;
    this.#name = module.nameOf(declaration, 'value');
    this.#definition = module.take(`${lowerFirst(this.#name)}Definition`);
    this.#proxy = module.take(`${this.#name}Proxy`);
    this.#stub = module.take(`${this.#name}Stub`);
  }

  statements(): string[] {
    const module = this.#module;
    const { aidl } = module;
    const properties = [
      literalProperty('descriptor', quote(this.#declaration.descriptor)),
      { key: 'Stub', value: this.#stub, type: `typeof ${this.#stub}` },
      { key: 'methods', value: `${this.#definition}.methods`, type: `readonly ${aidl}.MethodInfo[]` },
      { key: 'codec', value: `${this.#definition}.codec`, type: `${aidl}.Codec<${this.#name}>` },
    ];
    return [
      ...(module.hasTypes ? [this.#clientType()] : []),
      ...(module.hasCode ? [this.#proxyClass(), this.#definitionStatement()] : []),
      this.#stubClass(),
      ...emitCompanion(module, this.#declaration, properties, [`type Stub = ${this.#stub};`]),
    ];
  }

  #clientType(): string {
    const module = this.#module;
    const { doc, methods } = this.#declaration;
    const head = `${module.exportKeyword(this.#declaration)}interface ${this.#name} extends ${module.sdkType('IInterface')} {`;
    return documented(
      doc,
      block(
        head,
        methods.map((method) => documented(method.doc, `${this.#clientSignature(method)};`)),
      ),
    );
  }

  #proxyClass(): string {
    const module = this.#module;
    const methods = this.#declaration.methods.map((method) => {
      const parts = ['this', String(method.code), list('[', this.#parameterNames(method), ']'), 'options'];
      const call = list(`return ${this.#definition}.${method.oneway ? 'send' : 'call'}(`, parts, ');');
      return block(`${this.#clientSignature(method)} {`, [call]);
    });
    const head = `class ${this.#proxy} extends ${module.aidl}.Proxy${module.typed(` implements ${this.#name}`)} {`;
    return block(head, [methods.join('\n\n')]);
  }

  #definitionStatement(): string {
    const module = this.#module;
    const { aidl } = module;
    const { name, qualifiedName, descriptor, methods } = this.#declaration;
    const head = `const ${this.#definition}${module.typed(`: ${aidl}.Interface<${this.#name}>`)} = new ${aidl}.Interface({`;
    const table = tallList(
      'methods: [',
      methods.map((method) => this.#methodEntry(method)),
      ']',
    );
    const ownName = descriptor === qualifiedName ? [] : [`name: ${quote(name)}`];
    return tallList(head, [...ownName, `descriptor: ${quote(descriptor)}`, `Proxy: ${this.#proxy}`, table], '});');
  }

  #stubClass(): string {
    const module = this.#module;
    const { aidl } = module;
    const members = module.hasCode
      ? [
          `static ${module.typed('readonly ')}asInterface = ${this.#definition}.asInterface;`,
          block('constructor() {', [`super(${this.#definition});`]),
        ]
      : [`static readonly asInterface: ${aidl}.AsInterface<${this.#name}>;`, 'constructor();'];
    if (module.hasTypes && this.#declaration.methods.length > 0) {
      members.push(
        this.#declaration.methods.map((method) => documented(method.doc, this.#stubSignature(method))).join('\n'),
      );
    }
    const head = `${module.hasCode ? '' : 'declare '}${module.typed('abstract ')}class ${this.#stub} extends ${aidl}.Stub {`;
    return documented(`Extend this to implement ${this.#declaration.name}.`, block(head, [members.join('\n\n')]));
  }

  #clientSignature(method: Method): string {
    const module = this.#module;
    const options = `options${module.typed(`?: ${module.sdkType('CallOptions')}`)}`;
    const result = module.typed(`: Promise<${typeText(module, method.result)}>`);
    return list(`${this.#propertyName(method)}(`, [...this.#parameters(method, 'client'), options], `)${result}`);
  }

  #stubSignature(method: Method): string {
    const result = typeText(this.#module, method.result, true);
    return list(
      `abstract ${this.#propertyName(method)}(`,
      this.#parameters(method, 'stub'),
      `): ${result} | Promise<${result}>;`,
    );
  }

  #propertyName(method: Method): string {
    const key = keyOf(this.#declaration, method);
    // Without quotes it would declare a constructor.
    return key === 'new' ? quote(key) : key;
  }

  #parameterNames({ parameters }: Method): string[] {
    const names = Scope.forParameters('options', this.#definition).takeAll(parameters);
    return parameters.map((parameter) => names.get(parameter) as string);
  }

  #parameters(method: Method, side: 'client' | 'stub'): string[] {
    const module = this.#module;
    const names = this.#parameterNames(method);
    return method.parameters.map(({ type, direction }, index) => {
      return names[index] + module.typed(`: ${typeText(module, type, side === 'client' && direction === 'in')}`);
    });
  }

  #methodEntry(method: Method): string {
    const { name, code, oneway, result, permissions } = method;
    const key = keyOf(this.#declaration, method);
    const parameters = method.parameters.map(({ name, direction, type }) => {
      return `{ name: ${quote(name)}, direction: ${quote(direction)}, type: ${quote(describeType(type))} }`;
    });
    const entries = [
      `name: ${quote(name)}`,
      key !== name && `key: ${quote(key)}`,
      `code: ${code}`,
      oneway && 'oneway: true',
      permissions && list(`permissions: { ${permissions.need}Of: [`, permissions.names.map(quote), '] }'),
      list('parameters: [', parameters, ']'),
      `result: ${quote(describeType(result))}`,
      ...this.#argumentFunctions(method),
      ...this.#replyFunctions(method),
    ];
    return tallList(
      '{',
      entries.filter((entry) => typeof entry === 'string'),
      '}',
    );
  }

  #argumentFunctions({ parameters }: Method): string[] {
    if (parameters.length === 0) return [];
    const writes: string[] = [];
    const reads: string[] = [];
    for (const [index, { name, type, direction }] of parameters.map(asItTravels).entries()) {
      const codec = this.#codecs.of(type);
      const write = { in: 'write', out: 'writeOut', inout: 'writeInOut' }[direction];
      writes.push(`${codec}.${write}(parcel, args[${index}], ${quote(name)})`);
      reads.push(`${codec}.${direction === 'out' ? 'readOut' : 'read'}(parcel, wire[${index}], ${quote(name)})`);
    }
    return [
      list('writeArguments: (parcel, args) => [', writes, ']'),
      list('readArguments: (parcel, wire) => [', reads, ']'),
    ];
  }

  /** A reply holds the result, unless that is void, and then the `out` and `inout` arguments. */
  #replyFunctions({ parameters, result }: Method): string[] {
    const codec = result.kind === 'void' ? undefined : this.#codecs.of(result);
    const writes = codec ? [`${codec}.write(parcel, result, 'result')`] : [];
    const read = codec && `${codec}.read(parcel, wire[0], 'result')`;
    const fills: string[] = [];
    for (const [index, { name, type, direction }] of parameters.map(asItTravels).entries()) {
      if (direction === 'in') continue;
      fills.push(`${this.#codecs.of(type)}.readInto(parcel, wire[${writes.length}], args[${index}], ${quote(name)});`);
      writes.push(`${this.#codecs.of(type)}.write(parcel, args[${index}], ${quote(name)})`);
    }
    if (fills.length === 0) {
      return read
        ? [list('writeReply: (parcel, result) => [', writes, ']'), `readReply: (parcel, wire) => ${read}`]
        : [];
    }
    return [
      list(`writeReply: (parcel, ${read ? 'result' : '_'}, args) => [`, writes, ']'),
      block(
        'readReply: (parcel, wire, args) => {',
        read ? [`const result = ${read};`, ...fills, 'return result;'] : fills,
      ),
    ];
  }
}

/** Android lets a file descriptor be `inout`, but nothing in one can change, so it is only sent. */
function asItTravels(parameter: Parameter): Parameter {
  return declarationOf(parameter.type)?.qualifiedName === PARCEL_FILE_DESCRIPTOR
    ? { ...parameter, direction: 'in' }
    : parameter;
}
