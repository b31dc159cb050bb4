// tsc declares every export of every module. This keeps what the entry points reach, so that a user's compiler reads
// neither the daemon's internals nor the types of its dependencies.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { parseAst } from 'rolldown/parseAst';

const EVERYTHING = Symbol('every export');

/** Returns the new text of each file that is still needed, by its path. `root` has a folder for each workspace. */
export function trimDeclarations(root, entryFiles) {
  const modules = new Map();

  /** Null for another package. */
  function resolve(from, specifier) {
    const [, workspace, entry = 'index'] = /^@nodebinder\/([\w-]+)(?:\/(\w+))?$/.exec(specifier) ?? [];
    if (workspace) return join(root, workspace, 'src', `${entry}.d.ts`);
    return specifier.startsWith('.') ? join(dirname(from), specifier.replace(/\.ts$/, '.d.ts')) : null;
  }

  function open(file) {
    if (file === null || !existsSync(file)) return null;
    if (!modules.has(file)) modules.set(file, new DeclarationFile(file, resolve, open));
    return modules.get(file);
  }

  for (const file of entryFiles) open(file).keepExport(EVERYTHING);
  return new Map([...modules].filter(([, module]) => module.isNeeded).map(([file, module]) => [file, module.print()]));
}

class DeclarationFile {
  /** Statements, and the specifiers of imports and exports. */
  #kept = new Set();
  #file;
  #text;
  #statements;
  #resolve;
  #open;

  constructor(file, resolve, open) {
    this.#file = file;
    this.#text = readFileSync(file, 'utf8');
    this.#statements = parseAst(this.#text, { lang: 'dts' }, file).body;
    this.#resolve = (source) => resolve(file, source.value);
    this.#open = (source) => open(this.#resolve(source));
  }

  get isNeeded() {
    return this.#kept.size > 0;
  }

  /** Returns whether this file has such an export. */
  keepExport(name) {
    const isWanted = (exported) => name === EVERYTHING || exported === name;
    let found = false;
    for (const statement of this.#statements) {
      const { type, source, exported } = statement;
      if (type === 'ExportAllDeclaration' && (!exported || isWanted(exported.name))) {
        if (!this.#open(source)?.keepExport(exported ? EVERYTHING : name)) continue;
        found = true;
        this.#keep(statement);
      } else if (type === 'ExportNamedDeclaration') {
        for (const declared of namesOf(statement).filter(isWanted)) {
          found = true;
          this.#keepLocal(declared);
        }
        for (const specifier of statement.specifiers.filter((each) => isWanted(each.exported.name))) {
          found = true;
          if (!this.#keep(specifier)) continue;
          if (source) this.#open(source)?.keepExport(specifier.local.name);
          else this.#keepLocal(specifier.local.name);
        }
      }
    }
    return found;
  }

  print() {
    let previousEnd = 0;
    const parts = this.#statements.map((statement) => {
      const comment = this.#text.slice(previousEnd, statement.start).trimStart();
      previousEnd = statement.end;
      if (this.#kept.has(statement)) return `${comment}${this.#textOf(statement)}\n`;
      const specifiers = statement.specifiers?.filter((specifier) => this.#kept.has(specifier)) ?? [];
      if (specifiers.length === 0) return '';
      const list = specifiers.map((specifier) => this.#textOf(specifier)).join(', ');
      return `${this.#textOf(statement).replace(/\{.*\}/s, () => `{ ${list} }`)}\n`;
    });
    // Without the empty export, a declaration file exports even what it does not mark.
    return `${parts.join('')}export {};\n`.replace(/(?<=(?:from |import\()['"])[^'"]+/g, (value) => {
      const target = this.#resolve({ value });
      if (target === null) return value;
      return relative(dirname(this.#file), target)
        .replace(/^(?!\.)/, './')
        .replace(/\.d\.ts$/, '.js');
    });
  }

  #keepLocal(name) {
    for (const statement of this.#statements) {
      if (statement.type === 'ImportDeclaration') {
        const specifier = statement.specifiers.find(({ local }) => local.name === name);
        if (!specifier || !this.#keep(specifier)) continue;
        this.#open(statement.source)?.keepExport(specifier.imported?.name ?? EVERYTHING);
      } else if (namesOf(statement).includes(name) && this.#keep(statement)) {
        this.#keepMentioned(statement);
      }
    }
  }

  /** Goes by names and not by scopes, so it may keep too much, and never too little. */
  #keepMentioned(node) {
    if (typeof node !== 'object' || node === null) return;
    if (node.type === 'Identifier') this.#keepLocal(node.name);
    if (node.type === 'TSImportType') this.#open(node.source)?.keepExport(node.qualifier?.name ?? EVERYTHING);
    for (const [field, child] of Object.entries(node)) {
      if (field !== 'key' || node.computed) this.#keepMentioned(child);
    }
  }

  /** True the first time. */
  #keep(node) {
    return !this.#kept.has(node) && Boolean(this.#kept.add(node));
  }

  #textOf({ start, end }) {
    return this.#text.slice(start, end);
  }
}

function namesOf(statement) {
  const declaration = statement.declaration ?? statement;
  return (declaration.declarations ?? [declaration]).flatMap(({ id }) => id?.name ?? []);
}
