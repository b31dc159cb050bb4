import { readFileSync } from 'node:fs';
import { marked } from 'marked';

/** Every token of that type in a Markdown file, in order. */
export function tokensOf(file, ...types) {
  const found = [];
  marked.walkTokens(marked.lexer(readFileSync(file, 'utf8')), (token) => {
    if (types.includes(token.type)) found.push(token);
  });
  return found;
}

/** What a reader of the page does: `{ path, text }` saves a file, and `{ command, output }` runs a command. */
export function stepsOf(file) {
  return tokensOf(file, 'code').flatMap(({ lang, text }) => {
    if (lang === 'console') return commandsOf(text);
    const [, path] = /^\/\/ (\S+\.\w+)\n/.exec(text) ?? [];
    return path ? { path, text: `${text}\n` } : [];
  });
}

function commandsOf(transcript) {
  return transcript
    .split(/^\$ /m)
    .slice(1)
    .map((part) => {
      const [command, ...lines] = part.trimEnd().split('\n');
      return { command, output: patternOf(lines), fails: lines[0]?.startsWith('error:') === true };
    });
}

/** `…` is anything within a line, or alone, any number of lines. Columns may be of any width. No lines match all. */
function patternOf(lines) {
  if (lines.length === 0) return /^/;
  const parts = lines.map((line) => {
    if (line === '…') return '(?:.*\\n)*';
    const literal = line.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
    return `${literal.replace(/ +/g, ' +').replaceAll('…', '.*')}\\n`;
  });
  return new RegExp(`^${parts.join('')}$`);
}
