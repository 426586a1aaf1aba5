import { context2d } from "../shared/dom.js";

/** Larger photos are scaled down to this, which is still more than the page can show. */
const MOST_PIXELS = 1_000_000;

/** Draws the photo on white, and returns whether it had to be scaled down. */
export async function paintPhoto(canvas: HTMLCanvasElement, file: File, signal: AbortSignal): Promise<boolean> {
  const photo = await createImageBitmap(file).catch((cause) => {
    throw new Error(`This browser cannot read ${file.name} as a picture. Choose a JPEG, PNG or WebP file.`, { cause });
  });
  signal.throwIfAborted();
  const scale = Math.min(1, Math.sqrt(MOST_PIXELS / (photo.width * photo.height)));
  canvas.width = Math.ceil(photo.width * scale);
  canvas.height = Math.ceil(photo.height * scale);
  const context = context2d(canvas);
  context.fillStyle = "white";
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.imageSmoothingQuality = "high";
  context.drawImage(photo, 0, 0, canvas.width, canvas.height);
  photo.close();
  return scale < 1;
}

/** Red, green and blue for each pixel. */
export function readPixels(canvas: HTMLCanvasElement): Uint8Array {
  const { data } = context2d(canvas).getImageData(0, 0, canvas.width, canvas.height);
  const rgb = new Uint8Array(0.75 * data.length);
  for (let from = 0, to = 0; from < data.length; from += 4) {
    for (let channel = 0; channel < 3; channel++) rgb[to++] = data[from + channel];
  }
  return rgb;
}

export function paintLabels(canvas: HTMLCanvasElement, width: number, labels: Int32Array, palette: number[][]): void {
  const image = new ImageData(width, labels.length / width);
  const colors = new Int32Array(Uint8Array.from(palette.flatMap((rgb) => [...rgb.map(Math.round), 255])).buffer);
  const pixels = new Int32Array(image.data.buffer);
  for (let pixel = 0; pixel < labels.length; pixel++) pixels[pixel] = colors[labels[pixel]];
  Object.assign(canvas, { width, height: image.height });
  context2d(canvas).putImageData(image, 0, 0);
}
