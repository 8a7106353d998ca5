import { deepStrictEqual } from "node:assert";
import fc from "fast-check";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { agreed, check, cuts, textOf } from "./agreement.js";
import { fileOf, read } from "./reading.js";

function linesOf(text) {
  const lines = text.split(/\r\r\n|\r\n|\r|\n/);
  return lines.at(-1) === "" ? lines.slice(0, -1) : lines;
}

test("lines and their pieces are what String.split gives", () => {
  const text = textOf([..."aab  ,\n\n\ré😀\0", "\r\n", "twelve-bytes", "w".repeat(31)], 120);
  const separator = fc.constantFrom(undefined, " ", ",", "aa", ", ", "é", "\n", "\ud83d");
  return check(400, text, separator, cuts, async (contents, splitOn, cut) => {
    const { items } = await agreed("lines", fileOf(contents), { splitOn }, cut);
    const lines = linesOf(contents);
    deepStrictEqual(items, splitOn ? lines.flatMap((line) => line.split(splitOn)) : lines);
  });
});

test("lines come as columns of pieces where their number is the usual one", async () => {
  const separator = fc.constantFrom(",", " ", "aa", ", ", "é", "\n");
  const piece = textOf([..."abé😀", "twelve-bytes"], 3);
  const line = fc.oneof(
    { weight: 9, arbitrary: fc.array(piece, { minLength: 3, maxLength: 3 }) },
    fc.array(piece, { maxLength: 5 }),
  );
  const lines = fc.array(fc.tuple(line, fc.constantFrom("\n", "\n", "\r\n", "\r", "")), {
    size: "medium",
  });
  await check(300, lines, separator, cuts, async (made, piecesOn, cut) => {
    const contents = made.map(([pieces, end]) => pieces.join(piecesOn) + end).join("");
    const { items } = await agreed("lines", fileOf(contents), { piecesOn }, cut);
    deepStrictEqual(
      items,
      linesOf(contents).map((text) => text.split(piecesOn)),
    );
  });
  let inColumns = 0;
  const onBatch = ({ arePieces, length }) => (inColumns += arePieces ? length : 0);
  await read("lines", fileOf(`# title\n${"a;1\n".repeat(20_000)}`), { piecesOn: ";", onBatch });
  assert.ok(inColumns > 19_900, `${inColumns}`);
});

test("a line may have more pieces than a batch, and end in a separator", async () => {
  for (let count = 8184; count < 8264; count++) {
    const line = "a ".repeat(count);
    deepStrictEqual(await read("lines", fileOf(line), { splitOn: " " }), line.split(" "));
  }
});

test("words that differ only late or in length get different ids, and equal ones the same", async () => {
  const stems = ["", "\0", "a", "abcdefgh", "abcdefghijkl", "x".repeat(40), "y".repeat(5000)];
  const words = [...new Set(stems.flatMap((stem) => [stem, `${stem}\0`, `${stem}1`, `${stem}2`]))];
  let dictionary;
  const onBatch = (batch) => (dictionary = batch.columns[0].dictionary);
  const items = await read("lines", fileOf([...words, ...words].join("\n")), { onBatch });
  deepStrictEqual(items, [...words, ...words]);
  deepStrictEqual(dictionary.words, words);
});

test("interning stops where nothing repeats, and starts afresh where it does", async () => {
  const seen = async (repeats) => {
    const words = Array.from({ length: 280_000 * repeats }, (_, i) => {
      const id = Math.floor(i / repeats);
      return (id % 9 === 0 ? "é" : id % 7 === 0 ? "a-longer-word" : "") + id.toString(36);
    });
    const dictionaries = new Set();
    const onBatch = ({ columns }) => dictionaries.add(columns[0].dictionary);
    const items = await read("lines", fileOf(words.join("\n")), { onBatch });
    assert.ok(items.length === words.length && items.every((word, i) => word === words[i]));
    return [...dictionaries].map((dictionary) => dictionary !== undefined);
  };
  deepStrictEqual(await seen(1), [true, false]);
  deepStrictEqual(await seen(5), [true, true]);
});

test.run();
