// Gives each MPI rank a monotonic clock of its own, minutes apart, as on separate machines.
const rank = BigInt(process.env.OMPI_COMM_WORLD_RANK ?? process.env.PMI_RANK ?? 0);
const { bigint } = process.hrtime;
process.hrtime.bigint = () => bigint() + ((rank * 5n + 1n) % 3n) * 100_000_000_000n;
