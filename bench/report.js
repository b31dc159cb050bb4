/** The results as Markdown tables. */
export function formatReport({ machine, calls, startUp, scale, targets }) {
  const sections = [
    machine,
    calls && formatCalls(calls),
    startUp && formatStartUp(startUp),
    scale && formatScale(scale),
    targets.length > 0 &&
      table(
        ['Target', 'Measured', 'Must be', ''],
        targets.map(({ name, value, limit, met }) => [name, value.toFixed(2), limit, met ? 'met' : 'MISSED']),
      ),
  ];
  return sections.filter(Boolean).join('\n\n');
}

function formatCalls(calls) {
  return table(
    ['', 'round trip, µs', 'p99, µs', '128 in flight, calls/s', 'records/s', '512 KiB, MiB/s', 'one-way/s'],
    Object.entries(calls).map(([name, { roundTrip, pipelined, records, bytes, oneWay }]) => [
      name,
      ...[roundTrip.value, roundTrip.p99, pipelined?.value, records?.value, bytes?.value, oneWay?.value].map(figure),
    ]),
  );
}

function formatStartUp({ forkMs, bindMs, bindNoSpareMs, restartMs, restartNoSpareMs, bareMiB, appMiB }) {
  const times = [
    ['bare fork()', forkMs],
    ['bind', bindMs],
    ['bind, no spare process', bindNoSpareMs],
    ['SIGKILL', restartMs],
    ['SIGKILL, no spare process', restartNoSpareMs],
  ];
  const rows = times.map(([name, ms]) => [name, figure(ms), (ms / forkMs).toFixed(2)]);
  return `${table(['To the first reply from', 'ms', '/ fork()'], rows)}

Resident when idle: an app ${figure(appMiB)} MiB, bare Node ${figure(bareMiB)} MiB.`;
}

function formatScale({ rows, idle, largeCall: { before, peak, after, seconds } }) {
  const cells = rows.map(({ operation, among, sizes, micros }) => [
    `${operation}, amid ${sizes.map((size) => size.toLocaleString('en')).join(' and ')} ${among}`,
    ...micros.map(figure),
    (micros[1] / micros[0]).toFixed(2),
  ]);
  return `${table(['Scale', 'small, µs', 'large, µs', 'ratio'], cells)}

Idle for ${idle.seconds} s, the daemon and ${idle.apps} apps used ${idle.percentOfCore.toFixed(2)}% of one core.
Around a 16 MiB call the service had ${figure(before)}, ${figure(peak)}, and ${seconds.toFixed(1)} s later ${figure(after)} MiB resident.`;
}

function figure(value) {
  return value?.toLocaleString('en', { minimumSignificantDigits: 3, maximumSignificantDigits: 3 }) ?? '';
}

function table(header, rows) {
  const widths = header.map((_, column) => Math.max(3, ...[header, ...rows].map((row) => row[column].length)));
  const pad = (cell, column) => (column === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[column]));
  const rule = widths.map((width, column) => (column === 0 ? '-'.repeat(width) : `${'-'.repeat(width - 1)}:`));
  return [header, rule, ...rows].map((row) => `| ${row.map(pad).join(' | ')} |`).join('\n');
}
