import { expect, test } from "vitest";
import type { Open } from "../demo-page.js";

export function testImage(open: Open, backend: string) {
  test("a picture is reduced to k colours", async () => {
    const part = await open("image?k=3&effort=fast");
    await part.done();
    const colorsUsed = await part.find("#reduced").evaluate((canvas: HTMLCanvasElement) => {
      const image = canvas.getContext("2d")?.getImageData(0, 0, canvas.width, canvas.height) as ImageData;
      return new Set(new Uint32Array(image.data.buffer)).size;
    });
    expect(colorsUsed).toBe(3);
    expect(await part.text(".code")).toContain('effort: "fast"');
    expect(await part.backend()).toBe(backend);

    await part.drop("<b>notes.png", "Not a picture");
    expect(await part.outcome()).toContain("cannot read <b>notes.png as a picture. Choose a JPEG");
    expect(await part.find(".code code").textContent()).toBe("");

    // Four stripes, of which the two reds must merge into their mean.
    const address = await part.page.evaluate(() => {
      const canvas = Object.assign(document.createElement("canvas"), { width: 40, height: 10 });
      const context = canvas.getContext("2d") as CanvasRenderingContext2D;
      for (const [stripe, color] of ["#f00000", "#e00000", "#00ff00", "#0000ff"].entries()) {
        context.fillStyle = color;
        context.fillRect(10 * stripe, 0, 10, 10);
      }
      return canvas.toDataURL();
    });
    const buffer = Buffer.from(address.split(",")[1], "base64");
    await part.find("input[type=file]").setInputFiles({ name: "stripes.png", mimeType: "image/png", buffer });
    await part.done();
    expect(await part.find(".palette li").allTextContents()).toEqual(["#0000ff25.0%", "#e8000050.0%", "#00ff0025.0%"]);
    expect(await part.colorsAt("#reduced", [[0.1, 0.5]])).toEqual([[0xe8, 0, 0]]);

    const { bytes } = await part.download("Download the result");
    expect([bytes.toString("ascii", 1, 4), bytes.readUInt32BE(16), bytes.readUInt32BE(20)]).toEqual(["PNG", 40, 10]);
  });
}
