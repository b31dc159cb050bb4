import type { JSX } from 'preact';

const PATHS = {
  logo: 'M3 3h7v7H3zM14 14h7v7h-7zM6.5 10v7.5H14',
  back: 'M17 5 6 12l11 7z',
  home: 'M12 5a7 7 0 1 0 0 14 7 7 0 0 0 0-14z',
  close: 'M7 7l10 10M17 7 7 17',
  down: 'm7 10 5 5 5-5',
} as const;

export function Icon({ name }: { readonly name: keyof typeof PATHS }): JSX.Element {
  return (
    <svg class={`icon ${name}`} viewBox="0 0 24 24" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
