// MB/s of each effort on the files of a folder, to set beside `cargo bench --bench folder`.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { compress, decompress } from "switchback";

const folder = process.argv[2] ?? ".";
const entries = readdirSync(folder, { withFileTypes: true }).filter((entry) => entry.isFile());
const files = entries.map((entry) => readFileSync(join(folder, entry.name))).filter((file) => file.length > 0);

/** The geometric mean over the files, each the quickest of three runs. */
function speed(work) {
  const logarithms = files.map((file, index) => {
    const times = [1, 2, 3].map(() => {
      const start = performance.now();
      work(index);
      return performance.now() - start;
    });
    return Math.log(file.length / 1e3 / Math.min(...times));
  });
  return Math.exp(logarithms.reduce((a, b) => a + b) / files.length).toFixed(1);
}

console.log("effort\tencode\tdecode");
for (const effort of ["fast", "medium", "normal", "best"]) {
  const wires = [];
  const encode = speed((index) => (wires[index] = compress(files[index], { effort, memory: 8 << 20 })));
  console.log(`${effort}\t${encode}\t${speed((index) => decompress(wires[index]))}`);
}
