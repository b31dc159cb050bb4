/** On a terminal, one line that is overwritten; elsewhere, a line for each step. */
export function showProgress(text) {
  if (process.stderr.isTTY) process.stderr.write(`\r\x1b[2K${text}`);
  else if (text) process.stderr.write(`${text}\n`);
}
