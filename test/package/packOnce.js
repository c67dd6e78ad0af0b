import { rmSync } from "node:fs";
import { join } from "node:path";
import { emptyFolder, run } from "./tools.js";

/** Packs the build before any test starts. A test gets the path with `inject("tarball")`. */
export default function setup(project) {
  const folder = emptyFolder();
  const name = run("npm", ["pack", "--silent", "--ignore-scripts", "--pack-destination", folder]).trim();
  project.provide("tarball", join(folder, name));
  return () => rmSync(folder, { recursive: true });
}
