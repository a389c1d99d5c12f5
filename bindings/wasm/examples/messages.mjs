// Sends events one by one, as over a WebSocket, and then a whole file through streams.
import { CompressionStream, DecompressionStream, MessageDecoder, MessageEncoder } from "switchback";

const [sender, receiver] = [new MessageEncoder(), new MessageDecoder()];
const events = Array.from({ length: 1000 }, (_, tick) => `{"tick":${tick},"price":${9000 + (tick % 23)}}\n`);
let sent = 0;
for (const event of events) {
  const wire = sender.encode(event);
  sent += wire.length;
  if (new TextDecoder().decode(receiver.decode(wire)) !== event) throw new Error("a message changed");
}
const file = new Blob(events);
console.log(`${events.length} messages, ${file.size} bytes as ${sent}`);

const packed = await new Response(file.stream().pipeThrough(new CompressionStream({ effort: "fast" }))).blob();
const text = await new Response(packed.stream().pipeThrough(new DecompressionStream())).text();
if (text !== events.join("")) throw new Error("the file changed");
console.log(`as one file, ${packed.size}`);
