// Usage: node duckdb.js SQL
import { DuckDBInstance } from "@duckdb/node-api";

const connection = await (await DuckDBInstance.create(":memory:", { threads: "2" })).connect();
const rows = (await connection.runAndReadAll(process.argv[2])).getRows();
console.log(
  JSON.stringify(rows, (_, value) => (typeof value === "bigint" ? Number(value) : value)),
);
