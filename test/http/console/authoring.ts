import { expect } from 'vitest';

export const button = (page, name) => page.getByRole('button', { name, exact: true });

const editorOf = (page) => page.locator('.bench .cm-content');

export async function write(page, text) {
  await editorOf(page).click();
  await page.keyboard.press('ControlOrMeta+a');
  await page.keyboard.insertText(text);
}

export async function expectText(page, text) {
  const read = async () => (await editorOf(page).locator('.cm-line').allTextContents()).join('\n');
  await expect.poll(read, { timeout: 20_000 }).toContain(text);
}

export async function expectCursorIn(page, text) {
  const read = () => page.evaluate(`getSelection().anchorNode?.parentElement.closest('.cm-line')?.textContent`);
  await expect.poll(read, { timeout: 20_000 }).toContain(text);
}

export async function recoverDraft(page) {
  await button(page, 'Review drafts').click();
  await button(page, 'Recover this draft').click();
}

export async function sendRequest(page, reason) {
  await page.getByLabel('Reason').fill(reason);
  await button(page, 'Send the request').click();
  await page.getByRole('dialog').waitFor({ state: 'detached' });
  await page.getByText('Waiting for approval').first().waitFor();
}
