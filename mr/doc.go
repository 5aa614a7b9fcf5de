// Package mr is a small MapReduce runtime. A job is registered under a name
// and then run, on any Engine, from one Dataset to the next:
//
//	input --split--> Map --Combine, Partition, sort--> shuffle --merge--> Reduce --> output
//
// # Records
//
// Records, shuffled values and parameters are plain Go data: numbers, strings,
// slices, arrays, pointers and structs of exported fields. The local engine
// passes them by reference while they fit in memory, so a value must never be
// changed after it is emitted, nor by whoever receives it. Shuffled pairs may be
// as small as a word and a count. But each record of a Dataset costs an allocation
// and about 100 bytes in the driver: for large data, make it a batch of columns.
//
// # Files
//
// [TextInput] and [ArrowInput] cut files into a Dataset of splits, which tasks
// read. With [Job.Write], tasks write their records to a [TextOutput] or an
// [ArrowOutput]. Package mr/program gives a program the flags to run its jobs.
//
// # Broadcast
//
// A run's parameters are broadcast to all of its tasks: shared by reference on
// the local engine, and stored once on a cluster. They may hold large tables.
//
// # Reproducibility
//
// Splits and reducers come from the job and its parameters, never from the
// engine. A reducer sees its keys in bytewise order, and each key's values in
// order of map task and then of emission. So a job whose functions depend only
// on their arguments gives the same output on any engine, with any number of
// workers, whether or not data was spilled or tasks were repeated.
//
// # Failure
//
// A task that returns an error or panics is tried again, and only a successful
// attempt's output and counters are kept. An error that matches ErrBadInput is
// final. Cancelling the context stops the job.
package mr
