// Each case runs one handler on three ranks and over a plain array, and prints whether they agree.
import { deepStrictEqual } from "node:assert";
import { threadId } from "node:worker_threads";
import * as R from "rankflow";
import { run } from "rankflow/runtime";

const numbers = [...Array(12).keys()];
const threads = new Set<string>();

export async function check(name: string, body: () => Promise<void>): Promise<void> {
  const fault = await body().then(
    () => null,
    (error: Error) => error.stack,
  );
  console.log(JSON.stringify({ name, fault, threads: threads.size }));
}

/** Goes through a shuffle, so that a rank which is slow to start still gets its share. */
export async function onRanks<A, B>(items: A[], f: R.Remote<(item: A) => B>): Promise<B[]> {
  const results = await run(
    R.pipe(
      R.fromIterable(items.map((item, at) => ({ item, at }))),
      R.groupBy(({ at }) => at),
      R.mapGroups((at, [{ item }]) => ({
        at,
        result: f(item),
        thread: `${process.pid} ${threadId}`,
      })),
      R.collect,
    ),
    { ranks: 3 },
  );
  threads.clear();
  for (const result of results) threads.add(result.thread);
  return results.sort((a, b) => a.at - b.at).map(({ result }) => result);
}

export function agreesOn<A, B>(
  name: string,
  items: A[],
  f: R.Remote<(item: A) => B>,
): Promise<void> {
  return check(name, async () =>
    deepStrictEqual(
      await onRanks(items, f),
      items.map((item) => f(item)),
    ),
  );
}

export const agrees = <B>(name: string, f: R.Remote<(n: number) => B>): Promise<void> =>
  agreesOn(name, numbers, f);

/** For what types cannot show: the run fails, and the message says where the value is. */
export function refused(
  name: string,
  message: RegExp,
  f: R.Remote<(n: number) => unknown>,
): Promise<void> {
  return check(name, async () => {
    const error = await onRanks(numbers, f).then(
      () => new Error("it ran"),
      (caught: Error) => caught,
    );
    if (error.name !== "RunError" || !message.test(error.message)) throw error;
  });
}
