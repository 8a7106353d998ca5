// Packs and unpacks [id, integer, float] one message at a time, and prints the rate a second.
import { pack, unpack } from "msgpackr";

function roundTrips(count) {
  let sum = 0;
  for (let at = 0; at < count; at++) sum += unpack(pack([at & 7, at, at + 0.5]))[1];
  if (sum !== (count * (count - 1)) / 2) throw new Error("a message was altered");
}

const count = Number(process.argv[2]);
roundTrips(count / 10);
const started = performance.now();
roundTrips(count);
console.log(count / ((performance.now() - started) / 1000));
