import axe from 'axe-core';
import type { Page } from 'playwright-core';

/** Waits until nothing is loading, then gives the serious findings of axe-core, and of what is too wide for its place. */
export async function auditPage(page: Page): Promise<string[]> {
  await page.locator('[aria-label=Loading], [aria-busy=true]').first().waitFor({ state: 'detached' });
  if (!(await page.evaluate('"axe" in window'))) await page.evaluate(axe.source);
  return page.evaluate(async () => {
    await Promise.allSettled(
      document
        .getAnimations()
        .filter(({ effect }) => effect?.getTiming().iterations !== Infinity)
        .map(({ finished }) => finished),
    );
    // No script can run in the mail's frame, axe-core included.
    const { violations } = await (window as unknown as { axe: typeof axe }).axe.run({
      iframes: false,
      preload: false,
      resultTypes: ['violations'],
    });
    const serious = violations.filter(({ impact }) => impact === 'serious' || impact === 'critical');
    const { scrollWidth, clientWidth } = document.documentElement;
    // A panel hides what overflows it, so the page's own width does not show this.
    const cutTables = [...document.querySelectorAll('table')].filter(
      ({ offsetWidth, parentElement }) =>
        offsetWidth > parentElement!.clientWidth + 1 && getComputedStyle(parentElement!).overflowX !== 'auto',
    );
    const pen = document.createElement('canvas').getContext('2d')!;
    const cutSearches = [...document.querySelectorAll<HTMLInputElement>('input[type=search]')].filter((input) => {
      const { font, paddingLeft, paddingRight } = getComputedStyle(input);
      pen.font = font;
      const room = input.clientWidth - parseFloat(paddingLeft) - parseFloat(paddingRight);
      return input.checkVisibility() && pen.measureText(input.placeholder).width > room;
    });
    return [
      ...cutSearches.map(({ placeholder }) => `The search for "${placeholder}" is cut off.`),
      ...cutTables.map(({ tHead }) => `The table of ${tHead?.innerText} is cut off.`),
      ...serious.flatMap(({ id, nodes }) =>
        nodes.map(({ html, failureSummary }) => `${id}: ${html} ${failureSummary}`),
      ),
      ...(scrollWidth > clientWidth ? [`The page is ${scrollWidth} wide in a window of ${clientWidth}.`] : []),
    ];
  });
}
