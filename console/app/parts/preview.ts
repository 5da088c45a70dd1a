// Shows a revision, or the difference between two, in the way that suits the file.
import type { P4 } from "../../../mod.ts";
import { type Fate, textDiff, wholeText } from "./code.ts";
import { type Child, h } from "./dom.ts";
import { state } from "./widgets.ts";

const MAX_IMAGE_BYTES = 20_000_000;
/** SVG is not among them: it is markup, and is shown as text. */
const IMAGE = /\.(png|jpe?g|gif|webp|avif|bmp|ico)$/i;
const BINARY = /binary|tempobj|apple|resource/;

export interface DepotFile {
  readonly path: string;
  readonly type: string;
}

/** `at` names a revision: `#3`, or `@=12` for a shelved one. */
export async function preview(p4: P4, { path, type }: DepotFile, at: string, fate: Fate = "same"): Promise<Child> {
  if (!BINARY.test(type)) return await wholeText(p4, path + at, fate);
  return IMAGE.test(path) ? images(await image(p4, path + at, fate)) : state("This is a binary file.");
}

/** `from` is a whole revision, such as `//depot/a.txt#2`: a moved file is compared with another. */
export async function difference(p4: P4, { path, type }: DepotFile, from: string, at: string): Promise<Child> {
  if (!BINARY.test(type)) return await textDiff(p4, from, path + at);
  if (!IMAGE.test(path)) return state("This is a binary file.");
  // With a type such as `binary+S`, the server keeps only the newest content.
  const before = image(p4, from, "removed").catch((error) => {
    if (error._tag !== "CommandError") throw error;
    return state("The server no longer holds the earlier image.");
  });
  return images(await Promise.all([before, image(p4, path + at, "added")]));
}

const images = (figures: Child) => h("div", { className: "images" }, figures);

async function image(p4: P4, revision: string, fate: Fate): Promise<Child> {
  const { header, body, bytes } = await p4.download(revision);
  if ((header.fileSize ?? 0) > MAX_IMAGE_BYTES) {
    await body.cancel();
    return state("This image is too large to show here.");
  }
  // The browser tells the format from the bytes. This type keeps it from ever taking them for a document.
  const blob = new Blob([await bytes()], { type: "image/png" });
  const picture = h("img", { src: URL.createObjectURL(blob), alt: "The image in this revision" });
  const isReadable = await picture.decode().then(() => true, () => false);
  URL.revokeObjectURL(picture.src);
  if (!isReadable) return state("The browser cannot read this image.");
  const label = { same: "", added: "New · ", removed: "Old · " }[fate];
  const caption = h("figcaption", {}, `${label}${picture.naturalWidth} × ${picture.naturalHeight}`);
  return h("figure", { className: fate }, picture, caption);
}
