import { deepStrictEqual } from "node:assert";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import * as t from "io-ts";
import Papa from "papaparse";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { sharedData, withSharedData } from "../support/shared-data.js";
import { everyWay, fileOf, read } from "./reading.js";

const withData = withSharedData(test);
const textOf = (...parts) => readFileSync(join(sharedData, ...parts), "utf8");
const cut = { splitBytes: 20_000, ranks: 3 };

function tally(values) {
  const counts = {};
  for (const value of values) counts[value] = (counts[value] ?? 0) + 1;
  return counts;
}

withData("csv-spectrum", async () => {
  const names = readdirSync(join(sharedData, "csv-spectrum/csvs"));
  assert.is(names.length, 11);
  for (const name of names) {
    const { items } = await everyWay("csv", join(sharedData, "csv-spectrum/csvs", name));
    deepStrictEqual(items, JSON.parse(textOf("csv-spectrum/json", name.replace(".csv", ".json"))));
  }
});

withData("the one billion row challenge's samples", async () => {
  const codec = t.type({ station: t.string, degrees: t.number });
  const options = { columns: ["station", "degrees"] };
  const names = readdirSync(join(sharedData, "1brc/samples")).filter((name) =>
    name.endsWith(".txt"),
  );
  assert.is(names.length, 12);
  for (const name of names) {
    const tenths = new Map();
    for (const row of await read("csv", join(sharedData, "1brc/samples", name), {
      codec,
      options,
      ...cut,
    })) {
      tenths.set(row.station, [...(tenths.get(row.station) ?? []), Math.round(row.degrees * 10)]);
    }
    const entries = [...tenths.keys()].sort().map((station) => {
      const all = tenths.get(station);
      const mean = Math.round(all.reduce((a, b) => a + b) / all.length);
      return `${station}=${[Math.min(...all), mean, Math.max(...all)].map((n) => (n / 10).toFixed(1)).join("/")}`;
    });
    assert.is(`{${entries.join(", ")}}\n`, textOf("1brc/samples", name.replace(".txt", ".out")));
  }
  const how = { codec, options: { ...options, comment: "#" }, ...cut };
  const stations = await read("csv", join(sharedData, "1brc/weather_stations.csv"), how);
  assert.equal(
    [stations.length, new Set(stations.map((row) => row.station)).size],
    [44_691, 41_343],
  );
});

withData("USGS earthquakes", async () => {
  const path = join(sharedData, "usgs-earthquakes/*.ndjson");
  const codec = t.type({
    properties: t.type({
      type: t.string,
      net: t.string,
      mag: t.number,
      felt: t.union([t.number, t.null]),
    }),
    geometry: t.type({ coordinates: t.array(t.number) }),
  });
  for (const use of [
    "all",
    [["properties", ["type", "net", "mag"].map((name) => [name, "all"])]],
  ]) {
    const quakes = (await read("ndjson", path, { codec, use, ...cut })).map(
      (row) => row.properties,
    );
    assert.equal(tally(quakes.map(({ type }) => type)), {
      earthquake: 1679,
      explosion: 15,
      "quarry blast": 13,
    });
    assert.is(Math.max(...quakes.map(({ mag }) => mag)), 6.4);
    const nets = {
      ci: 386,
      nc: 370,
      ak: 297,
      nn: 260,
      us: 168,
      pr: 62,
      uw: 51,
      hv: 46,
      uu: 33,
      mb: 28,
      nm: 5,
      se: 1,
    };
    assert.equal(tally(quakes.map(({ net }) => net)), nets);
  }
});

withData("OurAirports, as Papa Parse reads it, also when saved as Windows-1252", async () => {
  const parse = (text) => Papa.parse(text, { header: true, skipEmptyLines: true }).data;
  for (const name of ["navaids.csv", "regions.csv", "countries.csv"]) {
    const text = textOf("ourairports", name);
    deepStrictEqual(await read("csv", join(sharedData, "ourairports", name), cut), parse(text));
    const western = text.replace(/^.*[^\0-\x7f\xa0-\xff].*\n/gm, "");
    deepStrictEqual(await read("csv", fileOf(Buffer.from(western, "latin1")), cut), parse(western));
  }
});

withData("books with a byte-order mark and CR LF", async () => {
  const lines = await read("lines", join(sharedData, "books/moby-dick-2701-0.txt"), cut);
  assert.is(lines.length, 22_333);
  assert.ok(`\ufeff${lines.join("\r\n")}\r\n` === textOf("books/moby-dick-2701-0.txt"));
});

test.run();
