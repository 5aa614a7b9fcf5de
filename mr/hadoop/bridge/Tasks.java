package kerf;

import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;

import org.apache.hadoop.io.BytesWritable;
import org.apache.hadoop.io.IntWritable;
import org.apache.hadoop.io.NullWritable;
import org.apache.hadoop.mapreduce.Mapper;
import org.apache.hadoop.mapreduce.Partitioner;
import org.apache.hadoop.mapreduce.Reducer;

/** Carries frames between the Go program and Hadoop's shuffle. frames.go describes them. */
public final class Tasks {
  private static final int END = -1;
  private static final int TASK_DONE = -2;

  private Tasks() {}

  public static final class MapTask extends Mapper<IntWritable, NullWritable, BytesWritable, BytesWritable> {
    @Override
    public void run(Context context) throws IOException, InterruptedException {
      Child.run(context, "map", context.getCurrentKey().get(), (in, out) -> {
        BytesWritable key = new BytesWritable();
        BytesWritable value = new BytesWritable();
        for (int length = in.readInt(); length != END; length = in.readInt()) {
          if (length == TASK_DONE) {
            context.nextKeyValue();
          } else {
            read(in, length, key);
            read(in, in.readInt(), value);
            context.write(key, value);
          }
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
      Child.run(context, "reduce", context.getTaskAttemptID().getTaskID().getId(), (in, out) -> {
        while (context.nextKeyValue()) {
          write(out, context.getCurrentKey());
          write(out, context.getCurrentValue());
        }
        out.writeInt(END);
        out.flush();
        if (in.readInt() != END) {
          throw new IOException("the reducer wrote to the bridge");
        }
      });
    }
  }

  private static void read(DataInputStream in, int length, BytesWritable bytes) throws IOException {
    bytes.setSize(0);
    bytes.setSize(length);
    in.readFully(bytes.getBytes(), 0, length);
  }

  private static void write(DataOutputStream out, BytesWritable bytes) throws IOException {
    out.writeInt(bytes.getLength());
    out.write(bytes.getBytes(), 0, bytes.getLength());
  }
}
