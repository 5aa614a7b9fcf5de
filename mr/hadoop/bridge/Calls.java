package kerf;

import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.nio.charset.StandardCharsets;

import org.apache.hadoop.fs.FileAlreadyExistsException;
import org.apache.hadoop.io.BytesWritable;
import org.apache.hadoop.io.DataOutputBuffer;
import org.apache.hadoop.ipc.RemoteException;
import org.apache.hadoop.mapreduce.TaskInputOutputContext;
import org.apache.hadoop.security.AccessControlException;

/** Does what the Go program asks of its container. frames.go and calls.go describe the exchange. */
class Calls {
  private static final int END = -1;
  private static final int CALL = -2;
  private static final int PULL_BYTES = 1 << 18;

  private enum Outcome { OK, MISSING, EXISTS, DENIED, FAILED }

  private final TaskInputOutputContext<?, ?, ?, ?> context;
  private final HdfsFiles files;
  private final DataOutputBuffer answer = new DataOutputBuffer();

  Calls(TaskInputOutputContext<?, ?, ?, ?> context) {
    this.context = context;
    this.files = new HdfsFiles(context.getConfiguration());
  }

  /** Takes a map task's frame. */
  void shuffle(BytesWritable key, BytesWritable value) throws IOException, InterruptedException {
    throw new IOException("the reducer wrote to the shuffle");
  }

  /** Gives a reducer's next frame, if there is one. */
  boolean writeNextFrame(DataOutputStream out) throws IOException, InterruptedException {
    return false;
  }

  final void serve(DataInputStream in, DataOutputStream out) throws IOException, InterruptedException {
    BytesWritable first = new BytesWritable();
    BytesWritable second = new BytesWritable();
    for (int length = in.readInt(); length != END; length = in.readInt()) {
      if (length != CALL) {
        shuffle(read(in, length, first), read(in, in.readInt(), second));
        continue;
      }
      String call = text(read(in, in.readInt(), first));
      String name = text(read(in, in.readInt(), first));
      long number = in.readLong();
      answer.reset();
      out.writeInt(answer(call, name, number, read(in, in.readInt(), second)).ordinal());
      out.writeInt(answer.getLength());
      answer.writeTo(out);
      out.flush();
    }
  }

  private Outcome answer(String call, String name, long number, BytesWritable data) throws IOException, InterruptedException {
    if (call.equals("idle")) {
      return Outcome.OK;
    }
    context.progress();
    switch (call) {
      case "busy":
        return Outcome.OK;
      case "task done":
        context.nextKeyValue();
        return Outcome.OK;
      case "count":
        context.getCounter("kerf", name).increment(number);
        return Outcome.OK;
      case "pull":
        pull();
        return Outcome.OK;
      default:
        return useFile(call, name, number, data);
    }
  }

  private void pull() throws IOException, InterruptedException {
    while (answer.getLength() < PULL_BYTES) {
      if (!writeNextFrame(answer)) {
        answer.writeInt(END);
        return;
      }
    }
  }

  /** A file's error is the job's to handle, so it is an answer and does not end the attempt. */
  private Outcome useFile(String call, String name, long number, BytesWritable data) throws IOException {
    try {
      files.answer(call, name, number, data, answer);
      return Outcome.OK;
    } catch (IOException | IllegalArgumentException failure) {
      Exception cause = failure instanceof RemoteException ? ((RemoteException) failure).unwrapRemoteException() : failure;
      answer.reset();
      answer.write(cause.toString().split("\n")[0].getBytes(StandardCharsets.UTF_8));
      if (cause instanceof FileNotFoundException) {
        return Outcome.MISSING;
      }
      if (cause instanceof FileAlreadyExistsException) {
        return Outcome.EXISTS;
      }
      return cause instanceof AccessControlException ? Outcome.DENIED : Outcome.FAILED;
    }
  }

  private static BytesWritable read(DataInputStream in, int length, BytesWritable bytes) throws IOException {
    bytes.setSize(0);
    bytes.setSize(length);
    in.readFully(bytes.getBytes(), 0, length);
    return bytes;
  }

  static String text(BytesWritable bytes) {
    return new String(bytes.getBytes(), 0, bytes.getLength(), StandardCharsets.UTF_8);
  }
}
