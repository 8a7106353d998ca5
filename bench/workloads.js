// Each program in workloads/, with DuckDB's query for the same answer and the most that its time
// may be as a ratio of DuckDB's. `$DIR` stands for the data folder.

const sales = `read_csv('$DIR/sales.csv', header = true, quote = '"', escape = '"', columns = {id: 'bigint', customer: 'bigint', city: 'varchar', quantity: 'int', price: 'double', note: 'varchar'})`;
const wordsOf = (line) =>
  `(select unnest(string_split(${line}, ' ')) w from read_csv('$DIR/words.txt', header = false, delim = '\u0001', quote = '', columns = {l: 'varchar'}))`;
const words = wordsOf("l");
const events = `read_ndjson('$DIR/events.ndjson')`;
const readings = `read_csv('$DIR/measurements.txt', header = false, delim = ';', columns = {station: 'varchar', degrees: 'double'})`;
const stations = `select station, min(degrees), avg(degrees), max(degrees) from ${readings} group by station`;
const revenue = (from) => `select city, sum(quantity * price) from ${from} group by city`;

export const makeParquet = `copy (select * from ${sales}) to '$DIR/sales.parquet'`;

export const workloads = {
  sales: { target: 0.6, sql: revenue(sales) },
  degrees: {
    target: 0.6,
    sql: `select n, count(*) from (select v, count(*) n from (select unnest([source, target]) v from read_csv('$DIR/edges.csv')) group by v) group by n`,
  },
  join: {
    target: 0.7,
    sql: `select segment, sum(quantity * price) from ${sales} join read_csv('$DIR/customers.csv') using (customer) group by segment`,
  },
  wordcount: {
    target: 0.9,
    sql: `select w, count(*) n from ${words} group by w order by n desc limit 20`,
  },
  events: {
    target: 0.9,
    sql: `select path, sum(bytes) from ${events} where status = 200 group by path`,
  },
  components: { target: 1.5, rival: "baselines/union-find.js" },
  report: {
    target: 1,
    sql: `select city, count(*), sum(quantity * price * 1.2), avg(price), max(price) from ${sales} where quantity >= 5 group by city`,
  },
  spread: {
    target: 1,
    sql: `select city, sum(quantity * price) from ${sales} where quantity * price > 100 group by city`,
  },
  "by-customer": {
    target: 1,
    sql: `select customer, count(*), sum(quantity * price) spent from ${sales} group by customer order by spent desc limit 10`,
  },
  "tuple-key": { target: 1, sql: `select city, quantity, sum(price) from ${sales} group by all` },
  "nested-key": {
    target: 1,
    sql: `select e.user.city, status >= 400, avg(bytes) from ${events} e group by all`,
  },
  prefixes: {
    target: 1,
    sql: `select upper(left(w, 2)), count(*) from ${words} where length(w) > 3 and not ends_with(w, 's') group by all`,
  },
  "lower-words": {
    target: 1,
    sql: `select w, count(*) n from ${wordsOf("lower(l)")} group by w order by n desc limit 20`,
  },
  sort: {
    target: 1,
    sql: `select * from (select row_number() over (order by price, id) - 1 i, id, price from ${sales}) where i % 100000 = 0`,
  },
  "sort-text": {
    target: 1,
    sql: `select * from (select row_number() over (order by note, id) - 1 i, id from ${sales}) where i % 100000 = 0`,
  },
  dearest: {
    target: 1,
    sql: `select id, city, quantity, price from ${sales} order by quantity * price desc, id limit 100`,
  },
  distinct: {
    target: 1,
    sql: `select count(*) from (select distinct customer, quantity from ${sales})`,
  },
  visitors: { target: 1, sql: `select city, count(distinct customer) from ${sales} group by city` },
  stations: { target: 1, sql: stations },
  "station-lines": { target: 1, sql: stations },
  "sliced-lines": {
    target: 1,
    sql: `select station, avg(degrees) from ${readings} group by station`,
  },
  parquet: { target: 1, sql: revenue(`'$DIR/sales.parquet'`) },
  "small-files": {
    target: 1,
    sql: revenue(
      `read_csv('$DIR/shops/*.csv', header = true, columns = {city: 'varchar', quantity: 'int', price: 'double'})`,
    ),
  },
  instalments: {
    target: 1,
    sql: `with recursive debts(owed, months) as (
            select quantity * round(price * 100)::bigint, 0 from ${sales}
            union all select owed + owed // 100 - greatest(50000, owed // 3), months + 1 from debts where owed > 0)
          select months, count(*) from debts where owed <= 0 group by months`,
  },
};
