// Package hadoop is the engine that runs the jobs of package mr on a Hadoop cluster.
//
// Each job is one MapReduce application on YARN. Its containers run the
// driver's own program, which must therefore call [ServeTask] first in main.
// They get the parameters from the distributed cache, read their records from
// HDFS and write their output there; what a map task emits goes through Hadoop's
// shuffle. A small Java bridge, which this package embeds, submits the application,
// and in a container joins the program to the shuffle and to HDFS.
//
// # Bundles
//
// Starting a container takes seconds, so one container runs a bundle of a job's
// tasks. Bundling changes neither the tasks nor the order of their output. A bundle
// of map tasks is placed on a host that holds their input. If a record only stands
// for a stretch of a file, give it a method Location() hdfsio.Extent.
//
// # Repeated attempts
//
// An attempt writes its records to a file of its own, and then commits by
// renaming a manifest into place. Every attempt at a bundle gives the same
// records, so it does not matter whose manifest the driver finds.
package hadoop
