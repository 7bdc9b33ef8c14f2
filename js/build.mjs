// Builds somwidgets/static. With --check it only says whether what is there is fresh.
import { readFile, writeFile } from "node:fs/promises";
import { basename } from "node:path";
import { build } from "esbuild";

const shared = { bundle: true, minify: true, write: false, target: "es2022", charset: "utf8" };
const outdir = "../somwidgets/static";
const results = await Promise.all([
  build({ ...shared, outdir, format: "esm", entryPoints: ["src/widget.ts", "src/widget.css"] }),
  build({ ...shared, outdir, format: "iife", entryPoints: ["src/report.ts", "src/report.css"] }),
]);

for (const file of results.flatMap((result) => result.outputFiles)) {
  if (!process.argv.includes("--check")) {
    await writeFile(file.path, file.contents);
  } else if ((await readFile(file.path, "utf8").catch(() => "")) !== file.text) {
    console.error(`somwidgets/static/${basename(file.path)} is stale. Run: make bundle`);
    process.exitCode = 1;
  }
}
