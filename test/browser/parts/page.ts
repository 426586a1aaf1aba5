import { expect, test } from "vitest";
import type { Open } from "../demo-page.js";

export function testPage(open: Open) {
  test("each part is reached by keyboard, and fits a phone", async () => {
    const { page } = await open("playground", { viewport: { width: 360, height: 740 } });
    for (const name of ["playground", "image", "data", "benchmark"]) {
      await page.keyboard.press("Tab");
      expect(await page.locator(":focus").getAttribute("href")).toBe(`#${name}`);
      await page.keyboard.press("Enter");
      await page.waitForSelector(`#${name}-part${name === "data" ? "[data-state=done]" : " form"}`);
      expect(await page.locator("main > :visible").count()).toBe(1);
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    }
  });

  test("the theme follows the system, and can be switched", async () => {
    const part = await open("benchmark", { colorScheme: "dark" });
    const lightness = () =>
      part.page.evaluate(() => Number(getComputedStyle(document.body).backgroundColor.match(/\d+/)));
    expect(await lightness()).toBeLessThan(50);
    await part.press("Switch between light and dark");
    expect(await lightness()).toBeGreaterThan(200);
  });
}
