import { deepStrictEqual } from "node:assert";
import path from "node:path";
import { collect, map as transform, pipe, range } from "rankflow";
import { run } from "rankflow/runtime";
import { halved as aliased } from "@library/index";
import { agrees, check, refused } from "./harness.js";
import { each, halved } from "./library";
import "./library/polyfill.js";
import settings, { offset } from "./library/settings.json";
import * as steps from "./library/steps.js";
import {
  atRate,
  drawn,
  escape,
  fibonacci,
  limits,
  lookUp,
  MISSING,
  scaleBy,
  setRate,
  sharedCollator,
  tripled,
} from "./library/steps.js";
import { tripled as otherTripled } from "./other/steps.js";

await agrees("an import with the name of a global", (n) => escape(n));
await agrees("a re-export and a path alias", (n) => halved(n) + aliased(n));
await agrees("a namespace import", (n) => steps.default(n));
await agrees("an imported function as the handler", steps.escape);
await agrees("JSON", (n) => [n + offset, settings.names]);
await agrees("a module of Node's", (n) => path.join("a", String(n)));
await agrees("imported data that differs from load to load", (n) => n * drawn);
limits.most = 6;
await agrees("imported data that the driver changed", (n) => Math.min(n, limits.most));
await agrees("imported data that imported code knows by identity", (n) => lookUp(n) === MISSING);
await agrees("an imported factory", scaleBy(Math.random()));
await agrees("handlers from two files with one name", (n) => [tripled(n), otherTripled(n)]);
await agrees("an imported memo table", fibonacci);
await agrees("an imported lazy value", (n) => sharedCollator().compare(`${n}`, "5"));
await agrees("a polyfill", (n) => n.cubed());
await agrees("an ambient const enum", (n) => [n + Ambient.Answer, Ambient.Text]);
await agrees("import.meta", () => [
  path.basename(import.meta.url),
  path.basename(import.meta.dirname),
]);

await check("our map, renamed and re-exported", async () => {
  const job = pipe(
    range(0, 3),
    transform((n) => n + offset),
    each((n) => -n),
    collect,
  );
  deepStrictEqual(await run(job, { ranks: 2 }), [-100, -101, -102]);
});

await agrees("imported state, as it was loaded", atRate);
setRate(2);
await refused(
  "imported state that the driver changed",
  /reads `rate` in .*library\/steps\.ts/,
  atRate,
);
