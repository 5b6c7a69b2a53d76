/** The colour that a pane's canvas holds for a texel. */
export const colorAt = (page, pane, x, y) =>
  page
    .locator(`.pane.${pane} canvas`)
    .last()
    .evaluate((canvas, [x, y]) => [...canvas.getContext('2d').getImageData(x, y, 1, 1).data], [x, y]);

/** Moves the mouse to the middle of a texel. */
export async function pointAt(page, pane, x, y) {
  const canvas = page.locator(`.pane.${pane} canvas`).last();
  const [box, size] = [await canvas.boundingBox(), await canvas.evaluate(({ width, height }) => ({ width, height }))];
  await page.mouse.move(box.x + ((x + 0.5) * box.width) / size.width, box.y + ((y + 0.5) * box.height) / size.height);
}

export const press = (page, name) => page.getByRole('button', { name, exact: true }).click();

export const textOf = (page, selector) => page.locator(selector).innerText();

/** Waits until an element has some text. */
export const expectText = (page, selector, text) => page.locator(selector, { hasText: text }).first().waitFor();
