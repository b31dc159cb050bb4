const BREAKS = /\r\n|[\t\n\r\p{Zl}\p{Zp}]/gu;
const REORDERING = /\p{Bidi_Control}/gu;
const CONTROLS = /\p{Cc}/gu;

/**
 * An app's text as one line that cannot drive a terminal. It is made so as it leaves the daemon, and not where it is
 * printed, so that every program that shows events or a dump is safe.
 */
export function plainText(text: string): string;
export function plainText(text: string | null): string | null;
export function plainText(text: string | null): string | null {
  return text?.replace(BREAKS, ' ').replace(REORDERING, '').replace(CONTROLS, '\ufffd') ?? null;
}
