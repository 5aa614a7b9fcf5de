package kerf;

import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;

import org.apache.hadoop.io.BytesWritable;
import org.apache.hadoop.io.IntWritable;
import org.apache.hadoop.io.NullWritable;
import org.apache.hadoop.mapreduce.Mapper;
import org.apache.hadoop.mapreduce.Partitioner;
import org.apache.hadoop.mapreduce.Reducer;

/** The classes that Hadoop runs. Each hands its attempt to the Go program. */
public final class Tasks {
  private Tasks() {}

  public static final class MapTask extends Mapper<IntWritable, NullWritable, BytesWritable, BytesWritable> {
    @Override
    public void run(Context context) throws IOException, InterruptedException {
      Child.run(context, "map", context.getCurrentKey().get(), new Calls(context) {
        @Override
        void shuffle(BytesWritable key, BytesWritable value) throws IOException, InterruptedException {
          context.write(key, value);
        }
      });
    }
  }

  public static final class ByPrefix extends Partitioner<BytesWritable, BytesWritable> {
    @Override
    public int getPartition(BytesWritable key, BytesWritable value, int partitions) {
      return ByteBuffer.wrap(key.getBytes()).getInt();
    }
  }

  public static final class ReduceTask extends Reducer<BytesWritable, BytesWritable, NullWritable, NullWritable> {
    @Override
    public void run(Context context) throws IOException, InterruptedException {
      Child.run(context, "reduce", context.getTaskAttemptID().getTaskID().getId(), new Calls(context) {
        @Override
        boolean writeNextFrame(DataOutputStream out) throws IOException, InterruptedException {
          if (!context.nextKeyValue()) {
            return false;
          }
          write(out, context.getCurrentKey());
          write(out, context.getCurrentValue());
          return true;
        }
      });
    }

    private static void write(DataOutputStream out, BytesWritable bytes) throws IOException {
      out.writeInt(bytes.getLength());
      out.write(bytes.getBytes(), 0, bytes.getLength());
    }
  }
}
