// The installed package in Node. SWITCHBACK is the command, and GOLDEN the folder of golden streams.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";

const { SWITCHBACK, GOLDEN } = process.env;
const profile = readFileSync(`${GOLDEN}/events.profile`);
const streams = readdirSync(GOLDEN).filter((name) => name.endsWith(".swb")).map((name) => readFileSync(`${GOLDEN}/${name}`));
const rust = (input, ...flags) => new Uint8Array(execFileSync(SWITCHBACK, flags, { input, maxBuffer: 1 << 26 }));
const contents = streams.map((wire) => rust(wire, "-d", "--profile", `${GOLDEN}/events.profile`));
const lines = Array.from({ length: 4000 }, (_, id) => `{"id":${id},"status":${200 + ((id * id) % 7)}}\n`);
const text = new TextEncoder().encode(lines.join(""));
const HAS_PROFILE = 0x20;

// The small module comes first, since the whole one takes over once it is loaded.
test("the module that only decodes opens every golden stream without a profile", async () => {
  const { decompress } = await import("switchback/decoder");
  streams.forEach((wire, index) => {
    if (wire[4] & HAS_PROFILE) assert.throws(() => decompress(wire, { profile }), { code: "profile" });
    else assert.deepEqual(decompress(wire), contents[index]);
  });
});

test("the whole module", async (t) => {
  const swb = await import("switchback");

  await t.test("opens every golden stream", () => {
    streams.forEach((wire, index) => assert.deepEqual(swb.decompress(wire, { profile }), contents[index]));
  });

  await t.test("opens every golden packet, and packs it again to the same bytes", () => {
    const packers = new Map();
    for (const line of readFileSync(`${GOLDEN}/packets.tsv`, "utf8").trim().split("\n")) {
      const [name, effort, number, hex] = line.split("\t");
      const checksum = number % 3 === 2 ? "crc32" : "none";
      const key = `${name} ${effort} ${checksum}`;
      if (!packers.has(key)) packers.set(key, new swb.Packer(readFileSync(`${GOLDEN}/${name}.profile`), { effort, checksum }));
      const [packer, packet] = [packers.get(key), Uint8Array.from(Buffer.from(hex, "hex"))];
      assert.deepEqual(packer.pack(packer.unpack(packet)), packet, line);
    }
    assert.equal(packers.size, 8);
  });

  await t.test("writes the same bytes as Rust", () => {
    const wave = Float32Array.from({ length: 9000 }, (_, at) => Math.sin(at / 40) + Math.sin(at * at) / 99);
    const pixels = Uint8Array.from({ length: 30000 }, (_, at) => (at % 300) / 3 + at / 500 + ((at * at) % 5));
    const cases = [[text, "auto"], [wave, "auto"], [wave, "f32x2"], [pixels, "gray8:300"], [pixels, "rgb8:100"]];
    for (const effort of ["fast", "medium", "normal", "best"]) {
      for (const [content, layout] of cases) {
        const expected = rust(content, "--format=2", "--memory=2M", `--effort=${effort}`, `--layout=${layout}`);
        assert.deepEqual(swb.compress(content, { effort, layout }), expected, `${effort} ${layout}`);
      }
    }
  });

  await t.test("delivers a flushed chunk before the next exists", async () => {
    for (const flushEachChunk of [false, true]) {
      const encoder = new swb.CompressionStream({ flushEachChunk });
      const reader = encoder.readable.pipeThrough(new swb.DecompressionStream()).getReader();
      const writer = encoder.writable.getWriter();
      for (const [index, line] of lines.slice(0, 20).entries()) {
        encoder.setEffort(index % 2 ? "fast" : "normal");
        void writer.write(line);
        if (!flushEachChunk) void writer.write(swb.FLUSH);
        assert.equal(new TextDecoder().decode((await reader.read()).value), line);
      }
      void writer.close();
      assert.equal((await reader.read()).done, true);
    }
  });

  await t.test("lets the event loop run within one long chunk", async () => {
    const encoder = new swb.CompressionStream({ effort: "best" });
    const output = new Response(encoder.readable).arrayBuffer();
    let turns = 0;
    const timer = setInterval(() => (turns += 1));
    const [writer, long] = [encoder.writable.getWriter(), lines.join("").repeat(20)];
    await writer.write(long);
    clearInterval(timer);
    await writer.close();
    assert.ok(turns > 0);
    assert.equal(new TextDecoder().decode(swb.decompress(await output)), long);
  });

  await t.test("passes messages and packets", () => {
    const [sender, receiver] = [new swb.MessageEncoder({ check: "flush" }), new swb.MessageDecoder({ verified: true })];
    const packer = new swb.Packer(profile, { checksum: "crc32" });
    for (const message of [text.slice(0, 50), text.slice(0, 0), text]) {
      assert.deepEqual(receiver.decode(sender.encode(message)), message);
      assert.deepEqual(packer.unpack(packer.pack(message.slice(0, 900))), message.slice(0, 900));
    }
    assert.throws(() => packer.unpack(packer.pack("checked").map((byte) => byte ^ 1)), swb.SwitchbackError);
    sender.close();
    assert.throws(() => sender.encode("more"), { code: "misuse" });
  });

  await t.test("names the cause of each error", async () => {
    const wire = swb.compress(text);
    assert.throws(() => swb.compress(text, { layout: "i17x1" }), { code: "setting", message: /"i17x1" is no layout/ });
    assert.throws(() => swb.compress(text, { format: 1, effort: "fast" }), { message: /needs format 2/ });
    assert.throws(() => swb.compress(42), TypeError);
    assert.throws(() => swb.decompress(text), { code: "data" });
    assert.throws(() => swb.decompress(wire, { maxOutput: 100 }), { code: "limit" });
    const cut = new Blob([wire.slice(0, -1)]).stream().pipeThrough(new swb.DecompressionStream());
    await assert.rejects(new Response(cut).text(), { code: "truncated" });
  });
});
