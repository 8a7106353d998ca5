// The five main workloads as a one-thread Node program: readline or Papa Parse, and a Map.
// Usage: node plain.js WORKLOAD DIR
import { createReadStream } from "node:fs";
import { createInterface } from "node:readline";
import Papa from "papaparse";

const [name, folder] = process.argv.slice(2);
const open = (file) => createReadStream(`${folder}/${file}`, "utf8");
const lines = (file) => createInterface({ input: open(file), crlfDelay: Infinity });
const rows = (file, each) =>
  new Promise((complete) =>
    Papa.parse(open(file), {
      header: true,
      skipEmptyLines: true,
      step: ({ data }) => each(data),
      complete,
    }),
  );
const add = (map, key, amount) => map.set(key, (map.get(key) ?? 0) + amount);
const totals = new Map();

const programs = {
  sales: () => rows("sales.csv", (sale) => add(totals, sale.city, sale.quantity * sale.price)),
  async join() {
    const segments = new Map();
    await rows("customers.csv", (row) => segments.set(Number(row.customer), row.segment));
    await rows("sales.csv", (sale) =>
      add(totals, segments.get(Number(sale.customer)), sale.quantity * sale.price),
    );
  },
  async degrees() {
    const degrees = new Map();
    for await (const line of lines("edges.csv")) {
      if (line !== "source,target") for (const end of line.split(",")) add(degrees, Number(end), 1);
    }
    for (const degree of degrees.values()) add(totals, degree, 1);
  },
  async wordcount() {
    for await (const line of lines("words.txt"))
      for (const word of line.split(" ")) add(totals, word, 1);
    return [...totals].sort((a, b) => b[1] - a[1]).slice(0, 20);
  },
  async events() {
    for await (const line of lines("events.ndjson")) {
      const event = JSON.parse(line);
      if (event.status === 200) add(totals, event.path, event.bytes);
    }
  },
};
const answer = await programs[name]();
console.log(JSON.stringify(Array.isArray(answer) ? answer : [...totals]));
