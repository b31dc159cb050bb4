import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import Slugger from 'github-slugger';
import { parseAst } from 'rolldown/parseAst';
import { expect, test } from 'vitest';
import { ROOT } from '../support/apps.js';
import { tokensOf } from './markdown.js';

const TOPICS = readdirSync(join(ROOT, 'docs'))
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);
const { exports, scripts } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));

function linksOf(page) {
  return tokensOf(join(ROOT, page), 'link', 'image').map(({ href }) => href);
}

function resolves(page, link) {
  const [path, anchor] = link.split('#');
  const target = join(ROOT, path === '' ? page : join(dirname(page), path));
  if (!existsSync(target) || anchor === undefined) return existsSync(target);
  const slugger = new Slugger();
  return tokensOf(target, 'heading').some(({ text }) => slugger.slug(text) === anchor);
}

function parse(file) {
  return parseAst(readFileSync(file, 'utf8'), { lang: 'dts' }, file).body;
}

/** Read from the declarations, so that types count too. */
function exportsOf(file) {
  return parse(file).flatMap(({ type, source, exported, specifiers, declaration }) => {
    if (type === 'ExportAllDeclaration') {
      return exported?.name ?? exportsOf(join(dirname(file), source.value.replace(/\.js$/, '.d.ts')));
    }
    if (type !== 'ExportNamedDeclaration') return [];
    if (declaration) return (declaration.declarations ?? [declaration]).map(({ id }) => id.name);
    return specifiers.map((specifier) => specifier.exported.name);
  });
}

function membersOf(file, name) {
  const { declaration } = parse(join(ROOT, 'dist/types', file)).find((each) => each.declaration?.id?.name === name);
  return declaration.body.body
    .filter((member) => !member.static && !member.computed && member.kind !== 'constructor')
    .filter(({ key }) => key.type !== 'PrivateIdentifier')
    .map(({ key }) => key.name ?? key.value);
}

function missingFromApi(names) {
  expect(names.length).toBeGreaterThan(0);
  const mentioned = tokensOf(join(ROOT, 'docs/api.md'), 'codespan').map(({ text }) => text.replace(/\(.*/, ''));
  return names.filter((name) => !mentioned.includes(name));
}

test.each(['README.md', 'CONTRIBUTING.md', ...TOPICS])('the relative links of %s lead somewhere', (page) => {
  expect(linksOf(page).filter((link) => !/^\w+:/.test(link) && !resolves(page, link))).toEqual([]);
});

test('the README links to every page', () => {
  expect(linksOf('README.md')).toEqual(expect.arrayContaining(TOPICS));
});

test.each(Object.keys(exports).filter((entry) => exports[entry].types))(
  'the API page has every export of %s',
  (entry) => {
    const names = exportsOf(join(ROOT, exports[entry].types));
    expect(missingFromApi([join('nodebinder', entry), ...names])).toEqual([]);
  },
);

test.each([
  ['Context', 'client-sdk/src/components/context.d.ts'],
  ['SystemServer', 'system-server/src/server/system-server.d.ts'],
  ['EventData', 'system-server/src/server/events.d.ts'],
])('the API page has every member of %s', (name, file) => {
  expect(missingFromApi(membersOf(file, name))).toEqual([]);
});

test.each(['README.md', 'CONTRIBUTING.md'])('every npm script that %s names exists', (name) => {
  const code = tokensOf(join(ROOT, name), 'code', 'codespan').map(({ text }) => text);
  const named = code.join('\n').match(/(?<=npm run )[\w:]+|(?<=npm )(?:start|test)/g);
  expect(Object.keys(scripts)).toEqual(expect.arrayContaining(named));
});
