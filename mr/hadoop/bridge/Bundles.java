package kerf;

import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.io.IntWritable;
import org.apache.hadoop.io.NullWritable;
import org.apache.hadoop.io.Writable;
import org.apache.hadoop.mapreduce.InputFormat;
import org.apache.hadoop.mapreduce.InputSplit;
import org.apache.hadoop.mapreduce.JobContext;
import org.apache.hadoop.mapreduce.RecordReader;
import org.apache.hadoop.mapreduce.TaskAttemptContext;

/** Gives each map container the number of its bundle. The Go program reads the records itself. */
public final class Bundles extends InputFormat<IntWritable, NullWritable> {
  @Override
  public List<InputSplit> getSplits(JobContext job) {
    Configuration conf = job.getConfiguration();
    List<InputSplit> splits = new ArrayList<>();
    for (int number = 0; number < conf.getInt("kerf.map.bundles", 0); number++) {
      Bundle bundle = new Bundle();
      bundle.number = number;
      bundle.tasks = conf.getInt("kerf.bundle." + number + ".tasks", 0);
      bundle.hosts = conf.getTrimmedStrings("kerf.bundle." + number + ".hosts");
      splits.add(bundle);
    }
    return splits;
  }

  @Override
  public RecordReader<IntWritable, NullWritable> createRecordReader(InputSplit split, TaskAttemptContext context) {
    return new Reader();
  }

  public static final class Bundle extends InputSplit implements Writable {
    int number;
    int tasks;
    String[] hosts = {}; // Hadoop stores them itself

    @Override public long getLength() { return tasks; }
    @Override public String[] getLocations() { return hosts; }

    @Override
    public void write(DataOutput out) throws IOException {
      out.writeInt(number);
      out.writeInt(tasks);
    }

    @Override
    public void readFields(DataInput in) throws IOException {
      number = in.readInt();
      tasks = in.readInt();
    }
  }

  /** Is advanced once for each finished task, which is how Hadoop learns of progress. */
  private static final class Reader extends RecordReader<IntWritable, NullWritable> {
    private Bundle bundle;
    private int done;

    @Override public void initialize(InputSplit split, TaskAttemptContext context) { bundle = (Bundle) split; }
    @Override public boolean nextKeyValue() { return done++ < bundle.tasks; }
    @Override public IntWritable getCurrentKey() { return new IntWritable(bundle.number); }
    @Override public NullWritable getCurrentValue() { return NullWritable.get(); }
    @Override public float getProgress() { return Math.min(1f, (float) done / bundle.tasks); }
    @Override public void close() {}
  }
}
