import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];

/** Undefined if this machine has none. */
export const CHROMIUM =
  process.env.CHROMIUM_PATH ||
  NAMES.flatMap((name) => process.env.PATH.split(delimiter).map((dir) => join(dir, name))).find(existsSync);

export async function launchBrowser() {
  const { chromium } = await import('playwright-core');
  return chromium.launch({ executablePath: CHROMIUM });
}

/** For what passes by itself, as a toast does: marks the document once `selector` has matched something with `text`. */
export async function watchFor(page, selector, text = '') {
  const mark = `seen-${Math.random().toString(36).slice(2)}`;
  await page.evaluate(
    ([selector, text, mark]) => {
      const look = () => [...document.querySelectorAll(selector)].some((found) => found.textContent.includes(text));
      const options = { subtree: true, childList: true, attributes: true, characterData: true };
      new MutationObserver(() => look() && document.documentElement.classList.add(mark)).observe(
        document.body,
        options,
      );
    },
    [selector, text, mark],
  );
  return () => page.locator(`html.${mark}`).waitFor();
}
