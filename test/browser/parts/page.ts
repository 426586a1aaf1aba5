import { expect, test } from "vitest";
import type { Open } from "../demo-page.js";

export function testPage(open: Open) {
  test("each tab is reached by keyboard, fits a phone and links to its docs", async () => {
    const { page } = await open("compare", { viewport: { width: 360, height: 740 } });
    const docs: string[] = [];
    for (const name of ["compare", "data", "playground", "image", "benchmark"]) {
      await page.keyboard.press("Tab");
      expect(await page.locator(":focus").getAttribute("href")).toBe(`#${name}`);
      await page.keyboard.press("Enter");
      await page.waitForSelector(`#${name}-part${name === "data" ? "[data-state=done]" : " form"}`);
      expect(await page.locator("main > :visible").count()).toBe(1);
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
      docs.push(await page.locator(`#${name}-part .links a`).evaluate(({ href }: HTMLAnchorElement) => href));
    }

    const titles: string[] = [];
    for (const address of docs) {
      await page.goto(address);
      titles.push(await page.locator(address.includes("#") ? ":target" : "h1").innerText());
    }
    expect(titles).toEqual(["Divergences", "Reading a table", "Choosing an estimator", "Data", "Performance"]);
    await page.getByRole("link", { name: "All pages" }).click();
    await page.locator("article").getByRole("link", { name: "Demo", exact: true }).click();
    await expect
      .poll(() => page.locator("img").evaluate((image: HTMLImageElement) => image.naturalWidth))
      .toBeGreaterThan(0);
  });

  test("a tab's settings go into the URL, and come back from it", async () => {
    const part = await open("playground?dataSet=spectra&count=1000&estimator=CoresetKMeans&coresetSize=300&speed=20");
    await part.set({ k: 4 });
    await part.done();
    const code = await part.text(".code code");
    expect(code).toMatch(/new CoresetKMeans\(\{\s+coresetSize: 300,\s+divergence: "itakuraSaito",\s+k: 4,/);
    await part.press("Copy a link to this view");
    const link = await part.page.evaluate(() => navigator.clipboard.readText());

    await part.page.goto(link.replace(/\?.*/, "?count=1000&k=2"));
    await expect
      .poll(() => part.text(".code code"))
      .toMatch(/new GeneralizedKMeans\(\{\s+divergence: "squaredEuclidean",\s+k: 2,/);
    await part.page.goBack();
    await expect.poll(() => part.text(".code code")).toBe(code);
    await part.page.reload();
    await expect.poll(() => part.text(".code code")).toBe(code);
    expect(await part.find("[name=log]").isChecked()).toBe(true);
  });

  test("nonsense in a URL is dropped, or stays text", async () => {
    const markup = "<img src=x>";
    const part = await open(`data?sample=constructor&k=many&estimator=${markup}&cluster=99&exclude=${markup}&read=[`);
    await part.done();
    expect(await part.text("#file-name")).toBe("penguins.json");
    expect(await part.address).not.toMatch(/constructor|many|img|99/);

    await part.page.goto(part.page.url().replace(/\?.*/, `?file=${markup}`));
    await expect.poll(() => part.text(".error")).toContain(`Drop ${markup} here`);
    expect(await part.find("img").count()).toBe(0);

    await part.page.goto(part.page.url().replace(/#.*/, "#toString?dataSet=no&centers=1_2*NaN_-1"));
    await part.page.waitForSelector("#compare-part[data-state=done]");
    expect(await part.address).toBe("compare?dataSet=spectra&log=on");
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
