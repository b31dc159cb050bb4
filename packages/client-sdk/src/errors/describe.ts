const LONGEST_QUOTE = 40;

/** Names a value for an error message, briefly, and without running any of its code. */
export function describe(value: unknown): string {
  switch (typeof value) {
    case 'string':
      return `the string ${JSON.stringify(value.length > LONGEST_QUOTE ? `${value.slice(0, LONGEST_QUOTE)}…` : value)}`;
    case 'bigint':
      return `${value}n`;
    case 'function':
      return 'a function';
    case 'symbol':
      return 'a symbol';
    case 'object':
      return value === null ? 'null' : describeObject(value);
    default:
      return Object.is(value, -0) ? '-0' : String(value);
  }
}

function describeObject(value: object): string {
  const className: unknown = Object.getPrototypeOf(value)?.constructor?.name;
  if (className === 'Array') return 'an array';
  return typeof className !== 'string' || className === '' || className === 'Object'
    ? 'an object'
    : `an instance of ${className}`;
}
